//! The stream's frames and effects, with the whole-signal inverse.

use super::synthesis::Synthesis;
use super::{Inverse, OfflineError, Plan, Scalar};
use crate::{Analyzer, Complex, Effect, Frame, Sample, StreamConfig};

/// Runs an effect on the same frames as a [`Processor`](crate::Processor), then takes the standard inverse.
///
/// The result is aligned with the input and as long. Any hop of the transform works, and the look-ahead plays
/// no part. Missing or short sidechain channels count as silence. The effect is prepared, but not reset.
/// Working memory is 8 bytes for each sample of each channel, and as much again for one channel.
///
/// A stream with a long look-ahead gives the same result, except within a few windows of either end: a stream
/// may ring on beyond the ends, whereas this inverse knows the signal to be silent there.
pub fn process_exact<T: Sample, C: AsRef<[T]>>(
    config: &StreamConfig,
    effect: &mut (impl Effect<T> + ?Sized),
    channels: &[C],
    sidechain: Option<&[C]>,
) -> Result<Vec<Vec<T>>, OfflineError> {
    if channels.len() != config.channels() {
        return Err(OfflineError::Channels { expected: config.channels(), found: channels.len() });
    }
    let samples = channels[0].as_ref().len();
    if channels.iter().any(|channel| channel.as_ref().len() != samples) {
        return Err(OfflineError::ChannelLengths);
    }
    let plan = Plan::new(config.transform());
    let mut synthesis = Synthesis::new(&plan, samples, Inverse::Standard)?;
    effect.prepare(config)?;

    let mut accumulators: Vec<_> = channels.iter().map(|_| synthesis.accumulator()).collect();
    let mut bins = Vec::new();
    let mut on_frame = |frame: &mut Frame<T>| {
        let index = frame.index() as usize;
        effect.process(frame);
        for (channel, accumulator) in accumulators.iter_mut().enumerate() {
            // The solver would spread one NaN over the whole signal.
            let finite = |bin: &Complex<T>| {
                if bin.widen().is_finite() { bin.widen() } else { Complex::ZERO }
            };
            bins.clear();
            bins.extend(frame.channel(channel).iter().map(finite));
            bins.resize(plan.real_bins(index), Complex::ZERO);
            synthesis.add(index, &bins, accumulator);
        }
    };
    let mut analyzer = Analyzer::new(config);
    analyzer.push_with_sidechain(channels, sidechain.unwrap_or_default(), &mut on_frame);
    analyzer.finish(&mut on_frame);
    Ok(accumulators
        .into_iter()
        .map(|sums| synthesis.solve(sums).into_iter().map(T::cast).collect())
        .collect())
}
