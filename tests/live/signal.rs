//! Test tones, and a judge of whether they came through.

use std::f64::consts::TAU;

use crate::sandbox::Sandbox;

#[derive(Clone, Copy, Debug)]
pub struct Tone {
    pub hz: f64,
    pub amplitude: f64,
}

pub const LEFT: Tone = Tone { hz: 1000.0, amplitude: 0.4 };
pub const RIGHT: Tone = Tone { hz: 1620.0, amplitude: 0.2 };

impl Tone {
    pub fn with_gain(self, db: f64) -> Self {
        Self { amplitude: self.amplitude * 10.0_f64.powf(db / 20.0), ..self }
    }

    /// Whether `samples` are this tone to 0.3% in pitch and 0.1 dB in level, with no click in them.
    fn matches(self, samples: &[f32], rate_hz: u32) -> bool {
        let triples = || samples.windows(3).map(|x| [x[0], x[1], x[2]].map(f64::from));
        // Any sinusoid obeys x[n-1] + x[n+1] = 2 cos(w) x[n].
        let energy: f64 = triples().map(|[_, x, _]| x * x).sum();
        let twice_cosine = triples().map(|[a, x, b]| (a + b) * x).sum::<f64>() / energy;
        let hz = (twice_cosine / 2.0).acos() / TAU * f64::from(rate_hz);
        let amplitude = (2.0 * energy / triples().len() as f64).sqrt();
        (hz / self.hz - 1.0).abs() < 0.003
            && (amplitude / self.amplitude - 1.0).abs() < 0.012
            && triples().all(|[a, x, b]| (a + b - twice_cosine * x).abs() < 0.003 * amplitude)
    }
}

pub fn interleaved_tones(tones: &[Tone], rate_hz: u32, seconds: usize) -> Vec<f32> {
    let sample = |frame: u32, tone: &Tone| {
        (tone.amplitude * (TAU * tone.hz * f64::from(frame) / f64::from(rate_hz)).sin()) as f32
    };
    let second = (0..rate_hz).flat_map(|frame| tones.iter().map(move |tone| sample(frame, tone)));
    second.collect::<Vec<_>>().repeat(seconds)
}

/// A busy machine causes a dropout now and then, and so only puts the clean second off. A wrong
/// pitch, level or channel, or a fault that recurs with the blocks, leaves none at all.
pub fn holds_a_clean_second(channels: &[Vec<f32>], rate_hz: u32, tones: &[Tone]) -> bool {
    assert_eq!(channels.len(), tones.len());
    let step = rate_hz as usize / 10;
    let mut run = 0;
    (0..channels[0].len().saturating_sub(2) / step).any(|index| {
        let window = index * step..(index + 1) * step + 2;
        let mut pairs = tones.iter().zip(channels);
        let is_clean = pairs.all(|(tone, samples)| tone.matches(&samples[window.clone()], rate_hz));
        run = if is_clean { run + 1 } else { 0 };
        run == 10
    })
}

pub fn split_raw(bytes: &[u8], channels: usize) -> Vec<Vec<f32>> {
    let channel = |index: usize| {
        let sample = |frame: &[u8]| f32::from_le_bytes(frame.as_chunks().0[index]);
        bytes.chunks_exact(4 * channels).map(sample).collect()
    };
    (0..channels).map(channel).collect()
}

/// Decodes a file with SoX, which shares no code with our writer. Empty if it cannot.
pub fn decode(sandbox: &Sandbox, name: &str, channels: usize) -> Vec<Vec<f32>> {
    let output = sandbox.command("sox", &format!("{name} -t f32 -L -")).output().unwrap();
    split_raw(&output.stdout, channels)
}

/// Where the sound rises above `threshold` after at least `quiet_frames` below it.
pub fn onsets(samples: &[f32], threshold: f32, quiet_frames: usize) -> Vec<usize> {
    let mut last_loud = 0;
    let loud = (0..samples.len()).filter(|&index| samples[index].abs() > threshold);
    loud.filter(|&index| index - std::mem::replace(&mut last_loud, index) > quiet_frames).collect()
}

#[test]
fn the_judge_rejects_what_it_should() {
    let judge = |samples: Vec<f32>, rate_hz| holds_a_clean_second(&[samples], rate_hz, &[LEFT]);
    let clean = interleaved_tones(&[LEFT], 48_000, 3);
    assert!(judge(clean.clone(), 48_000));
    assert!(!judge(clean.clone(), 44_100));
    assert!(!judge(vec![0.0; clean.len()], 48_000));
    assert!(!judge(interleaved_tones(&[LEFT.with_gain(0.2)], 48_000, 3), 48_000));
    let slipping = clean.chunks(40_000).flat_map(|chunk| &chunk[1..]).copied().collect();
    assert!(!judge(slipping, 48_000));
}
