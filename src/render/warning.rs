//! What is worth telling about a file that was rendered all the same.

use std::fmt;
use std::path::PathBuf;

use crate::Notice;
use crate::io::{AudioReader, ReadWarning};
use crate::loudness::Loudness;
use crate::recording::{Loss, Rule, Scale, Target, Wiring};

/// What is promised. The search aims closer.
const TOLERANCE_LU: f64 = 0.5;

/// Something to tell the user. In JSON it is the text of its kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// The input, the sidechain or the output.
    pub path: PathBuf,
    /// What is the matter with it.
    pub kind: WarningKind,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.kind)
    }
}

impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.kind)
    }
}

/// What a [`Warning`] is about. Its text names the program's option that helps.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum WarningKind {
    #[error(transparent)]
    Read(ReadWarning),
    #[error("track {taken} was taken, of its {count} audio tracks; --track N chooses another")]
    #[non_exhaustive]
    SeveralTracks { taken: usize, count: usize },
    #[error("{what} does not fit in it, and is left out")]
    #[non_exhaustive]
    LeftOut { what: String },
    #[error("{samples} samples clipped; lower --gain, or use --format f32")]
    #[non_exhaustive]
    OutputClipped { samples: u64 },
    #[error("it ends at {duration_s:.2} s, before --freeze-at")]
    #[non_exhaustive]
    EndsBeforeFreeze { duration_s: f64 },
    #[error(
        "{duration_s:.0} s of music were removed as noise; --keep-music keeps it, and --preset music cleans it"
    )]
    #[non_exhaustive]
    MusicRemoved { duration_s: f64 },
    #[error(
        "{duration_s:.0} s of music under a voice were removed as noise; --denoiser classic keeps it"
    )]
    #[non_exhaustive]
    MusicUnderVoiceRemoved { duration_s: f64 },
    #[error("a steady beat was removed as noise; if that is music, --preset music keeps it")]
    BeatRemoved,
    #[error(
        "{duration_s:.0} s of loud sound with no voice, first at {from_s:.0} s, were removed as noise; \
         if that is music, --denoiser classic keeps it"
    )]
    #[non_exhaustive]
    LoudSoundRemoved { from_s: f64, duration_s: f64 },
    #[error("channel {channel} holds no sound of its own, and was left out of the mix")]
    #[non_exhaustive]
    ChannelLeftOut { channel: usize },
    #[error(
        "its channels seem to be different people's microphones; --multitrack cleans and levels each on its own"
    )]
    SeveralMicrophones,
    #[error(
        "its channel {channel} is {:.0} ms {} than {}; line the tracks up first, or their bleed stays in",
        1000.0 * offset_s.abs(), if *offset_s > 0.0 { "later" } else { "earlier" }, other.display()
    )]
    #[non_exhaustive]
    TracksApart { channel: usize, offset_s: f64, other: PathBuf },
    #[error("a rule of the standard is not met: {0}")]
    RuleNotMet(Rule),
    #[error("the recording is clipped; --declip rebuilds its peaks")]
    InputClipped,
    #[error("the recording has clicks; --declick removes them")]
    Clicks,
    #[error("the recording hums at {hum_hz:.0} Hz; --dehum removes that under words too")]
    #[non_exhaustive]
    Hum { hum_hz: f32 },
    #[error(
        "the sound is in the {} channel only; --mono puts it in the middle",
        if *live_channel == 0 { "left" } else { "right" }
    )]
    #[non_exhaustive]
    OneSided { live_channel: usize },
    #[error(
        "its channels have opposite polarity, and cancel on a single loudspeaker; --mono corrects that"
    )]
    OppositePolarity,
    #[error(
        "with this window, hop and look-ahead the effects alias far more than in a mode; \
         --mode alone gives the cleanest sound"
    )]
    Aliasing,
    #[error(
        "dereverb was off, because it works only with a mode's own streaming transform; use --mode alone"
    )]
    DereverbUnavailable,
    #[error(transparent)]
    Notice(Notice),
    #[error(
        "the output peaks at {peak_dbfs:+.0} dBFS; unless you asked for that gain, \
         --exact needs a smaller --hop or a wider --window"
    )]
    #[non_exhaustive]
    ExactAmplified { peak_dbfs: f64 },
    #[error("it is silent or shorter than 0.4 s, so it has no loudness to change")]
    NoLoudness,
    #[error(
        "it reaches {reached_lufs:.1} LUFS, not {wanted_lufs}; ask for less, or raise --true-peak"
    )]
    #[non_exhaustive]
    LoudnessMissed { reached_lufs: f64, wanted_lufs: f64 },
    #[error("its encoder leaves a true peak of {true_peak_dbtp:.1} dBTP; raise --bitrate")]
    #[non_exhaustive]
    TruePeakMissed { true_peak_dbtp: f64 },
}

impl WarningKind {
    /// What is worth telling about the file that `reader` has read.
    pub fn of_reader(reader: &AudioReader) -> impl Iterator<Item = Self> {
        let track = reader.track();
        reader.warnings().iter().map(move |flaw| match flaw {
            ReadWarning::SeveralTracks => {
                Self::SeveralTracks { taken: track.number, count: track.count }
            }
            flaw => Self::Read(*flaw),
        })
    }

    /// `None` for a change of denoiser, which the report names anyway.
    pub(super) fn of_notice(notice: &Notice) -> Option<Self> {
        match notice {
            Notice::ClassicForProfile | Notice::ClassicForTransform => None,
            Notice::Aliasing => Some(Self::Aliasing),
            Notice::NoDereverb => Some(Self::DereverbUnavailable),
            Notice::NeedsMoreChannels(_) | Notice::NoDebleed => Some(Self::Notice(*notice)),
        }
    }

    /// `None` if `result` is what was asked for.
    pub(super) fn of_shortfall(target: Target, result: Loudness) -> Option<Self> {
        let Loudness { lufs, true_peak_dbtp, .. } = result;
        match target.level_db.filter(|_| target.scale == Scale::Lufs) {
            Some(_) if !lufs.is_finite() => Some(Self::NoLoudness),
            Some(wanted_lufs) if (lufs - wanted_lufs).abs() > TOLERANCE_LU => {
                Some(Self::LoudnessMissed { reached_lufs: lufs, wanted_lufs })
            }
            _ => (true_peak_dbtp > target.ceiling_dbtp)
                .then_some(Self::TruePeakMissed { true_peak_dbtp }),
        }
    }
}

impl From<Loss> for WarningKind {
    fn from(loss: Loss) -> Self {
        match loss {
            Loss::Music { duration_s } => Self::MusicRemoved { duration_s },
            Loss::MusicUnderVoice { duration_s } => Self::MusicUnderVoiceRemoved { duration_s },
            Loss::LoudSound { from_s, duration_s } => Self::LoudSoundRemoved { from_s, duration_s },
            Loss::Beat => Self::BeatRemoved,
        }
    }
}

impl From<Wiring> for WarningKind {
    fn from(wiring: Wiring) -> Self {
        match wiring {
            Wiring::OneSided { live_channel } => Self::OneSided { live_channel },
            Wiring::Microphones => Self::SeveralMicrophones,
            Wiring::OppositePolarity => Self::OppositePolarity,
        }
    }
}
