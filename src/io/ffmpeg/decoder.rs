//! Sound that ffmpeg decodes, and sends as WAV through a pipe.

use std::sync::Arc;

use super::arguments::Arguments;
use super::file::MediaFile;
use super::flaws::{has_restarting_clock, is_cut_short};
use super::probe::{Kind, Probe};
use super::process::Process;
use super::source::Source;
use super::video::Video;
use crate::io::decoder::{Decoder, Discovered};
use crate::io::error::{FileErrorKind, ReadWarning, Result, unsupported};
use crate::io::input::Input;
use crate::io::spec::{AudioSpec, SampleFormat};
use crate::io::wav::{self, Wav};

/// Fills a gap of more than 15 ms with silence, so that what follows stays at its time.
const KEEP_TIME: &str = "-af aresample=async=1:min_hard_comp=0.015";
const LENGTH_TOLERANCE_S: f64 = 0.25;
/// What the log says, in the releases from 4 on.
const FLAWS: [(&str, ReadWarning); 5] = [
    ("Error while decoding", ReadWarning::DamagedAudio),
    ("Error submitting packet", ReadWarning::DamagedAudio),
    ("Decoding error", ReadWarning::DamagedAudio),
    ("partial file", ReadWarning::CutShort),
    ("File ended prematurely", ReadWarning::CutShort),
];

struct FfmpegDecoder {
    /// `None` once it has ended.
    process: Option<Process>,
    wav: Box<dyn Decoder>,
    spec: AudioSpec,
    has_clock: bool,
    /// What the header promises, less what has come.
    samples_due: u64,
    _file: Arc<MediaFile>,
}

pub fn open(
    file: Arc<MediaFile>,
    mut probe: Probe,
    keeps_other_tracks: bool,
    discovered: &mut Discovered,
) -> Result<(Box<dyn Decoder>, Source)> {
    let is_video = keeps_other_tracks && probe.has_other_tracks();
    probe.is_joined = is_video && probe.format == "mpegts" && has_restarting_clock(file.path())?;
    let sounds: Vec<_> = probe.of_kind(Kind::Audio).collect();
    let main = sounds.iter().position(|stream| stream.is_known() && stream.is_marked("default)"));
    let main = main.or_else(|| sounds.iter().position(|stream| stream.is_known()));
    let stream = sounds[discovered.track.choose(sounds.len(), main)?];
    if !stream.is_known() {
        return Err(unsupported("its audio is in a codec that ffmpeg does not know either"));
    }
    probe.complete(&file, &mut discovered.metadata)?;

    let (index, format) = (stream.index, stream.format());
    let pcm = match format {
        SampleFormat::S32 => "s32le",
        SampleFormat::F64 => "f64le",
        _ => "f32le",
    };
    let mut arguments = Arguments::new("error");
    // It would take any six channels for 5.1.
    arguments.add("-guess_layout_max 2").recording(file.path());
    let timing = if probe.has_clock() { KEEP_TIME } else { "" };
    arguments.add(format!("-map 0:{index} {timing} -c:a pcm_{pcm}"));
    arguments.add("-map_metadata -1 -map_chapters -1 -f wav pipe:1");
    if is_video {
        probe.pin_clock(0, "", &mut arguments);
    }
    let (mut process, output) = Process::with_output(&arguments)?;
    let mut piped = Discovered::default();
    let wav = match wav::open(Input::stream(output), &mut piped) {
        Ok(Wav::Readable(wav)) => wav,
        Err(limit @ FileErrorKind::Unsupported(_)) => return Err(limit),
        _ => return Err(process.wait()?.failure()),
    };
    if wav.spec().channels > 2 {
        discovered.metadata.layout = piped.metadata.layout;
    }
    let rate_hz = f64::from(wav.spec().sample_rate_hz);
    let frames = probe.duration_s.map(|seconds| (seconds * rate_hz) as u64);
    let spec = AudioSpec { format, frames, ..wav.spec() };

    if is_cut_short(file.path(), &probe.format)? {
        discovered.warnings.add(ReadWarning::CutShort);
    }
    let has_clock = probe.has_clock();
    // With a clock, the sound may rightly start late or end before the picture.
    let stated_frames = frames.filter(|_| !has_clock && !probe.is_duration_guessed);
    let samples_due = stated_frames.map_or(0, |frames| {
        frames
            .saturating_sub((LENGTH_TOLERANCE_S * rate_hz) as u64)
            .saturating_mul(spec.channels as u64)
    });

    let source = if is_video {
        Source::Video(Arc::new(Video::new(Arc::clone(&file), probe, index)?))
    } else {
        Source::Tags(Arc::clone(&file))
    };
    Ok((
        Box::new(FfmpegDecoder {
            process: Some(process),
            wav,
            spec,
            has_clock,
            samples_due,
            _file: file,
        }),
        source,
    ))
}

impl Decoder for FfmpegDecoder {
    fn spec(&self) -> AudioSpec {
        self.spec
    }

    fn decode(&mut self, interleaved: &mut Vec<f64>, discovered: &mut Discovered) -> Result<()> {
        self.wav.decode(interleaved, discovered)?;
        self.samples_due = self.samples_due.saturating_sub(interleaved.len() as u64);
        // The pipe also ends when ffmpeg dies.
        if let Some(mut process) = self.process.take_if(|_| interleaved.is_empty()) {
            let exit = process.wait()?;
            if !exit.status.success() {
                return Err(exit.failure());
            }
            let flaws = FLAWS.iter().filter(|(words, _)| exit.log.contains(words));
            for (_, flaw) in flaws {
                let is_skipped = *flaw == ReadWarning::DamagedAudio && !self.has_clock;
                discovered.warnings.add(if is_skipped { ReadWarning::AudioSkipped } else { *flaw });
            }
            if self.samples_due > 0 {
                discovered.warnings.add(ReadWarning::CutShort);
            }
        }
        Ok(())
    }
}
