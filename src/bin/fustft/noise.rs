//! Learns a noise profile from a recording, for `learn` and for `--profile`.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, bail};
use fustft::io::AudioReader;
use fustft::workload::check_overlap;
use fustft::{Analyzer, NoiseProfile, ProfileLearner, StreamConfig, TransformSettings};

use crate::messages::{say, warn_about_input, warning};
use crate::usage::{config_error, usage_error};

const BUFFER_FRAMES: usize = 4096;

/// Also returns the time at which the stretch or the file ended. `path` is for the messages.
pub fn learn_profile(
    path: &Path,
    mut reader: AudioReader,
    transform: TransformSettings,
    stretch_s: Range<f64>,
) -> anyhow::Result<(NoiseProfile, f64)> {
    let spec = reader.spec();
    let rate_hz = f64::from(spec.sample_rate_hz);
    let config = transform.stream_config(rate_hz, spec.channels);
    let config = config.map_err(|cause| config_error(path, cause))?;
    let (window_length, hop) = (config.transform().window_length(), config.transform().hop());
    let [start, end] = [stretch_s.start, stretch_s.end].map(|s| (s * rate_hz).round() as u64);
    let wanted = end - start;
    let likely = spec.frames.map_or(wanted, |frames| wanted.min(frames.saturating_sub(start)));
    check_overlap(window_length, hop, spec.channels, Some(likely)).map_err(usage_error)?;

    let skipped = reader.skip(start)?;
    let (learner, frames) = measure(&mut reader, &config, wanted)?;
    warn_about_input(path, &reader);

    let (name, end_s) = (path.display(), (skipped + frames) as f64 / rate_hz);
    if skipped < start {
        bail!("{name} ends at {end_s:.2} s, before --from");
    }
    if frames < (window_length + hop) as u64 {
        bail!(
            "{:.3} s of {name} is too short to learn from: one window is {:.3} s, and a second or more is best",
            frames as f64 / rate_hz,
            window_length as f64 / rate_hz
        );
    }
    let profile = learner.finish().with_context(|| format!("cannot learn from {name}"))?;
    if !learner.is_steady() {
        let advice = "the sound is not steady, as if it held speech or clatter, so the profile would \
                      remove too much; choose a stretch of the noise alone with `fustft learn --from --to`";
        say(&warning(path, advice));
    }
    Ok((profile, end_s))
}

/// Also returns how many of the `wanted` frames there were.
fn measure(
    reader: &mut AudioReader,
    config: &StreamConfig,
    wanted: u64,
) -> anyhow::Result<(ProfileLearner, u64)> {
    let mut analyzer = Analyzer::<f32>::new(config);
    let mut learner = ProfileLearner::new(config);
    let mut buffer = vec![vec![0.0; BUFFER_FRAMES]; config.channels()];
    let mut done = 0;
    loop {
        let frames = (reader.read(&mut buffer)? as u64).min(wanted - done);
        if frames == 0 {
            return Ok((learner, done));
        }
        let block: Vec<_> = buffer.iter().map(|channel| &channel[..frames as usize]).collect();
        analyzer.push(&block, |frame| learner.add(frame));
        done += frames;
    }
}
