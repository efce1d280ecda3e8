//! What a render is asked to do.

use std::borrow::Borrow;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::error::RenderError;
use super::job::Job;
use super::microphones::leading;
use super::options::Options;
use super::progress::{Progress, Watch};
use super::report::Report;
use crate::io::{Overwrite, ReaderOptions, SampleFormat};
use crate::recording::Standard;
use crate::{Control, Preset};

/// Renders one file, as `fustft render` does. The output is in time with the input and as long, and keeps its tags,
/// markers and picture. It appears whole or not at all. Memory does not grow with the length.
///
/// A setting that is optional takes a value, or `None` for the default.
#[must_use]
pub struct Render<'a> {
    options: Options,
    watch: Watch<'a>,
}

impl<'a> Render<'a> {
    /// Starts from a preset, or a reference to one.
    pub fn new(preset: impl Borrow<Preset>) -> Self {
        Self {
            options: Options { preset: preset.borrow().clone(), ..Options::default() },
            watch: Watch { on_progress: Box::new(drop), is_cancelled: Box::new(|| false) },
        }
    }

    fn with(mut self, edit: impl FnOnce(&mut Options)) -> Self {
        edit(&mut self.options);
        self
    }

    /// Brings the result to this loudness, from −60 to 0, with a true peak of at most −1 dBTP.
    pub fn loudness_lufs(self, lufs: impl Into<Option<f64>>) -> Self {
        self.with(|options| options.loudness_lufs = lufs.into())
    }

    /// Keeps the true peak at or below this, from −40 to 0.
    pub fn true_peak_dbtp(self, dbtp: impl Into<Option<f64>>) -> Self {
        self.with(|options| options.true_peak_dbtp = dbtp.into())
    }

    /// Takes the level, the peak, the rate and the bit rate from a standard, where they are not given. A rule that is
    /// not met becomes a warning. [`Standard::Acx`] may lengthen the sound by room tone.
    pub fn standard(self, standard: impl Into<Option<Standard>>) -> Self {
        self.with(|options| options.standard = standard.into())
    }

    /// Takes every channel of these files for one person's microphone, and a file whose channels are equal for one.
    /// Each is processed on its own, with debleed on. Then [`run`](Self::run) cleans one of the files, and
    /// [`prepare_mix`](Self::prepare_mix) mixes them all. There is no sidechain then, and no whole-signal inverse.
    pub fn multitrack(self, files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.with(|options| options.microphones = files.into_iter().map(Into::into).collect())
    }

    /// Measures mono as it sounds on two loudspeakers, so that it comes out 3 dB lower.
    pub fn dual_mono(self, is_dual: bool) -> Self {
        self.with(|options| options.is_dual_mono = is_dual)
    }

    /// The output's rate, from 8 to 384 kHz. By default it is the input's.
    pub fn sample_rate_hz(self, rate_hz: impl Into<Option<u32>>) -> Self {
        self.with(|options| options.sample_rate_hz = rate_hz.into())
    }

    /// Mixes the result to one channel. A dead channel is left out, and one of opposite polarity is turned round.
    pub fn mono(self, is_mono: bool) -> Self {
        self.with(|options| options.is_mono = is_mono)
    }

    /// The output's sample format. By default it is the input's.
    pub fn format(self, format: impl Into<Option<SampleFormat>>) -> Self {
        self.with(|options| options.format = format.into())
    }

    /// The bit rate of a lossy output. By default it suits the codec and the channels.
    pub fn bitrate_kbps(self, kbps: impl Into<Option<u32>>) -> Self {
        self.with(|options| options.bitrate_kbps = kbps.into())
    }

    /// Whether an existing output may be replaced. By default it may not.
    pub fn overwrite(self, overwrite: Overwrite) -> Self {
        self.with(|options| options.overwrite = overwrite)
    }

    /// Makes the output's folder if it is missing, once the input is known to be good.
    pub fn create_folders(self, creates: bool) -> Self {
        self.with(|options| options.creates_folders = creates)
    }

    /// The input's audio track, counted from 1. By default it is the one that players take.
    pub fn track(self, number: impl Into<Option<NonZeroUsize>>) -> Self {
        self.with(|options| options.track = number.into())
    }

    /// A file of any rate and length for the gate and the compressor to listen to, where the preset says so.
    pub fn sidechain(self, path: impl AsRef<Path>) -> Self {
        self.with(|options| options.sidechain = Some(path.as_ref().to_owned()))
    }

    /// Holds the sound at this time until the end.
    pub fn freeze_at(self, seconds: impl Into<Option<f64>>) -> Self {
        self.with(|options| options.freeze_at_s = seconds.into())
    }

    /// Feeds the engine this many frames at a time, as a host would. The output is the same.
    pub fn block_frames(self, frames: impl Into<Option<usize>>) -> Self {
        self.with(|options| options.block_frames = frames.into())
    }

    /// Uses the whole-signal inverse, which allows a hop of half the window. It holds the file in memory.
    pub fn exact(self, is_exact: bool) -> Self {
        self.with(|options| options.is_exact = is_exact)
    }

    /// Turns all looking ahead off, which gives the samples of an [`Engine`](crate::Engine), and so of the plugin.
    pub fn real_time(self, is_real_time: bool) -> Self {
        self.with(|options| options.is_real_time = is_real_time)
    }

    /// Fills in [`Report::exact_error`]. It holds the file in memory.
    pub fn compare_exact(self, compares: bool) -> Self {
        self.with(|options| options.compares_exact = compares)
    }

    /// Fills in [`Report::levels`].
    pub fn measure_levels(self, measures: bool) -> Self {
        self.with(|options| options.measures_levels = measures)
    }

    /// Whether the neural denoiser, dereverb and the repairs stay off stretches of music without speech, as they
    /// do by default.
    pub fn keep_music(self, keeps: bool) -> Self {
        self.with(|options| options.removes_music = !keeps)
    }

    /// Is called for every few thousand frames, and not always on the caller's thread.
    pub fn on_progress(mut self, callback: impl FnMut(Progress) + Send + 'a) -> Self {
        self.watch.on_progress = Box::new(callback);
        self
    }

    /// Is asked as often, and once more before the output gets its name. `true` ends the render with
    /// [`RenderError::Cancelled`].
    pub fn cancel_when(mut self, is_cancelled: impl FnMut() -> bool + Send + 'a) -> Self {
        self.watch.is_cancelled = Box::new(is_cancelled);
        self
    }

    /// Does the whole job. The output's extension chooses its [type](crate::io::FileType). `-` is standard input,
    /// or WAV on standard output.
    pub fn run(
        self,
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
    ) -> Result<Report, RenderError> {
        self.prepare(input, output)?.run()
    }

    /// The first half of [`run`](Self::run): opens both files, and refuses whatever can be refused before the work.
    pub fn prepare(
        mut self,
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
    ) -> Result<Job<'a>, RenderError> {
        let options = &mut self.options;
        options.check()?;
        if !options.microphones.is_empty() {
            (options.is_exact, options.compares_exact, options.sidechain) = (false, false, None);
            options.preset.settings.switch(Control::DebleedEnabled, true);
            options.preset.settings.switch(Control::DebleedSidechain, true);
        }
        Job::new(self.options, self.watch, input.as_ref(), output.as_ref())
    }

    /// As [`prepare`](Self::prepare), for the mono mix of a [multitrack](Self::multitrack) recording. It is as long as
    /// the longest file, and has the rate and the tags of the first among those with the highest rate.
    pub fn prepare_mix(self, output: impl AsRef<Path>) -> Result<Job<'a>, RenderError> {
        let input =
            leading(&self.options.microphones, &ReaderOptions::new().track(self.options.track))?
                .to_owned();
        self.with(|options| options.is_mix = true).prepare(input, output)
    }
}
