//! Every control, described once. Presets, `--set` and the plugin's parameters are all made from this table.
//!
//! Stored presets and DAW projects rely on each id, default and range, so a row is only ever added. A row holds the
//! id, the label, the values, the default, the release that brought the control, and its help.

use super::{BandControl, ControlInfo, ControlKind, EqBandIndex, Group, Unit};

const SWITCH: ControlKind = ControlKind::Switch;
const DIRECTION: ControlKind = ControlKind::Choice(&["downward", "upward"]);
const METHOD: ControlKind = ControlKind::Choice(&["classic", "neural"]);
const BAND_OR_OFF: ControlKind =
    ControlKind::Choice(&["off", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"]);
const PERCENT: ControlKind = ControlKind::linear(0.0, 100.0, Unit::Percent);
const THRESHOLD: ControlKind = ControlKind::linear(-120.0, 0.0, Unit::DecibelsFullScale);
const RATIO: ControlKind = ControlKind::logarithmic(1.0, 100.0, Unit::Ratio);
const TILT: ControlKind = ControlKind::linear(-12.0, 12.0, Unit::DecibelsPerOctave);
const ATTACK: ControlKind = ControlKind::logarithmic(0.1, 2000.0, Unit::Milliseconds);
const RELEASE: ControlKind = ControlKind::logarithmic(1.0, 10_000.0, Unit::Milliseconds);
const FREQUENCY: ControlKind = ControlKind::logarithmic(20.0, 24_000.0, Unit::Hertz);
const WIDTH: ControlKind = ControlKind::logarithmic(0.25, 4.0, Unit::Octaves);

const fn decibels(min: f32, max: f32) -> ControlKind {
    ControlKind::linear(min, max, Unit::Decibels)
}

macro_rules! controls {
    ($($group:ident { $($variant:ident: $id:literal, $name:literal, $kind:expr, $default:literal, $release:literal, $help:literal;)* })*) => {
        /// One setting of the built-in effects. [`info`](Self::info) describes it.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Control {
            $($(#[doc = $help] $variant,)*)*
            /// One control of one band of the equaliser.
            Eq(EqBandIndex, BandControl),
        }

        enum Slot {
            $($($variant,)*)*
        }

        impl Control {
            const PLAIN: &'static [Self] = &[$($(Self::$variant,)*)*];

            /// The control's id, name, unit, range and default.
            pub fn info(self) -> ControlInfo {
                match self {
                    $($(Self::$variant => ControlInfo {
                        id: $id, name: $name, group: Group::$group, help: $help, default: $default, kind: $kind,
                        release: $release,
                    },)*)*
                    Self::Eq(band, control) => control.info(band),
                }
            }

            /// The control's place in [`Self::all`].
            #[inline]
            pub(crate) fn slot(self) -> usize {
                match self {
                    $($(Self::$variant => Slot::$variant as usize,)*)*
                    Self::Eq(band, control) => Self::PLAIN.len() + band.get() * BandControl::ALL.len() + control as usize,
                }
            }
        }
    };
}

controls! {
    Declip {
        DeclipEnabled: "declip.enabled", "On", SWITCH, 0.0, 3,
            "Finds the clipping level and rebuilds the peaks.";
    }
    Declick {
        DeclickEnabled: "declick.enabled", "On", SWITCH, 0.0, 3,
            "Removes crackle, digital spikes and mouth clicks.";
    }
    Dehum {
        DehumEnabled: "dehum.enabled", "On", SWITCH, 0.0, 3,
            "Finds mains hum and subtracts its harmonics, also under words.";
        DehumFundamentalHz: "dehum.fundamental_hz", "Fundamental", ControlKind::logarithmic(40.0, 1000.0, Unit::Hertz), 50.0, 3,
            "Hum is sought within 2% of this. At 50 or 60 Hz, both are tried.";
    }
    Depop {
        DepopEnabled: "depop.enabled", "On", SWITCH, 0.0, 3,
            "Lowers the thump of a plosive while it lasts.";
    }
    Denoise {
        DenoiseEnabled: "denoise.enabled", "On", SWITCH, 0.0, 1,
            "Removes noise.";
        DenoiseReductionDb: "denoise.reduction_db", "Reduction", decibels(0.0, 60.0), 20.0, 1,
            "The most that the noise is turned down.";
        DenoiseSensitivityDb: "denoise.sensitivity_db", "Sensitivity", decibels(-12.0, 12.0), 0.0, 1,
            "Raises or lowers what counts as noise. Higher removes more noise, and more of the quiet detail.";
        DenoiseKeepNotesPercent: "denoise.keep_notes_percent", "Keep notes", PERCENT, 50.0, 1,
            "Stops held notes from being taken for noise. Higher is safer for music, but leaves hum and whine in.";
        DenoiseKeepOnsetsPercent: "denoise.keep_onsets_percent", "Keep onsets", PERCENT, 50.0, 1,
            "Opens at once when a sound starts. Higher keeps drums and consonants crisp, but lets clicks through.";
        DenoiseLinkPercent: "denoise.link_percent", "Link", PERCENT, 100.0, 1,
            "How far channels that hold the same sound share one gain, which keeps the stereo image still.";
        DenoiseUseProfile: "denoise.use_profile", "Use profile", SWITCH, 1.0, 1,
            "Removes the learned noise, if there is a profile, instead of following the noise as it changes.";
        DenoiseLearn: "denoise.learn", "Learn", SWITCH, 0.0, 1,
            "Measures the noise while on. Play only noise, then turn it off to use the profile.";
        DenoiseMethod: "denoise.method", "Method", METHOD, 0.0, 2,
            "Neural keeps voices and removes all else, clatter too. Classic removes steady noise from any sound, and runs whenever a profile is in use.";
        DenoiseChannels: "denoise.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Dereverb {
        DereverbEnabled: "dereverb.enabled", "On", SWITCH, 0.0, 3,
            "Removes a room's echo from a voice.";
        DereverbReductionDb: "dereverb.reduction_db", "Reduction", decibels(0.0, 60.0), 15.0, 3,
            "The most that the echo is turned down.";
    }
    Gate {
        GateEnabled: "gate.enabled", "On", SWITCH, 0.0, 1,
            "Turns down each frequency while it is below the threshold.";
        GateThresholdDb: "gate.threshold_db", "Threshold", THRESHOLD, -60.0, 1,
            "The level of a sine at 1 kHz that just opens the gate.";
        GateRatio: "gate.ratio", "Ratio", RATIO, 20.0, 1,
            "Decibels of output for each decibel of input past the threshold. Low ratios make a gentle expander.";
        GateAttackMs: "gate.attack_ms", "Attack", ATTACK, 2.0, 1,
            "How fast the gain follows a rising level.";
        GateReleaseMs: "gate.release_ms", "Release", RELEASE, 100.0, 1,
            "How fast the gain follows a falling level.";
        GateKneeDb: "gate.knee_db", "Knee", decibels(0.0, 36.0), 1.0, 1,
            "The width of the gradual bend around the threshold.";
        GateTiltDbPerOctave: "gate.tilt_db_per_octave", "Tilt", TILT, 0.0, 1,
            "Slopes the threshold around 1 kHz. Negative values suit the falling spectrum of most music.";
        GateMaxCutDb: "gate.max_cut_db", "Max cut", decibels(0.0, 120.0), 80.0, 1,
            "The most that the downward gate turns down.";
        GateMaxBoostDb: "gate.max_boost_db", "Max boost", decibels(0.0, 36.0), 6.0, 1,
            "The most that the upward gate turns up.";
        GateLinkPercent: "gate.link_percent", "Link", PERCENT, 100.0, 1,
            "How far all channels follow the loudest.";
        GateDirection: "gate.direction", "Direction", DIRECTION, 0.0, 1,
            "Downward turns down what is below the threshold. Upward turns up what is above it.";
        GateSidechain: "gate.sidechain", "Sidechain", SWITCH, 0.0, 1,
            "Opens the frequencies that are loud in the sidechain instead.";
        GateChannels: "gate.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Freeze {
        FreezeHold: "freeze.hold", "Hold", SWITCH, 0.0, 1,
            "Holds the present sound for as long as it is on.";
        FreezeFadeInMs: "freeze.fade_in_ms", "Fade in", ControlKind::logarithmic(10.0, 10_000.0, Unit::Milliseconds), 50.0, 1,
            "The time that the held sound takes to replace the input.";
        FreezeFadeOutMs: "freeze.fade_out_ms", "Fade out", ControlKind::logarithmic(10.0, 10_000.0, Unit::Milliseconds), 200.0, 1,
            "The time that the input takes to return.";
        FreezeChannels: "freeze.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Eq {
        EqEnabled: "eq.enabled", "On", SWITCH, 1.0, 1,
            "Applies the bands that are on.";
        EqListen: "eq.listen", "Listen", BAND_OR_OFF, 0.0, 2,
            "Plays only the part of the sound that this band acts on.";
    }
    Tame {
        TameEnabled: "tame.enabled", "On", SWITCH, 0.0, 1,
            "Pulls down resonances that stand out from the spectrum around them, at any level.";
        TameDepthDb: "tame.depth_db", "Depth", decibels(0.0, 60.0), 6.0, 1,
            "The most that a resonance is turned down.";
        TameThresholdDb: "tame.threshold_db", "Threshold", decibels(0.0, 24.0), 4.0, 1,
            "How far a peak must stand out before it is turned down.";
        TameWidthOctaves: "tame.width_octaves", "Width", WIDTH, 1.0, 1,
            "How far to either side the spectrum is compared. Wider catches broader resonances.";
        TameAttackMs: "tame.attack_ms", "Attack", ATTACK, 10.0, 1,
            "How fast a resonance is pulled down.";
        TameReleaseMs: "tame.release_ms", "Release", RELEASE, 80.0, 1,
            "How fast the gain recovers.";
        TameLowHz: "tame.low_hz", "From", FREQUENCY, 100.0, 1,
            "Frequencies below this are left alone.";
        TameHighHz: "tame.high_hz", "To", FREQUENCY, 20_000.0, 1,
            "Frequencies above this are left alone.";
        TameLinkPercent: "tame.link_percent", "Link", PERCENT, 100.0, 1,
            "How far all channels share one gain.";
        TameChannels: "tame.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Compressor {
        CompressorEnabled: "compressor.enabled", "On", SWITCH, 0.0, 1,
            "Turns down each frequency while it is above the threshold.";
        CompressorThresholdDb: "compressor.threshold_db", "Threshold", THRESHOLD, -36.0, 1,
            "The level of a sine at 1 kHz at which compression starts.";
        CompressorRatio: "compressor.ratio", "Ratio", RATIO, 3.0, 1,
            "Decibels of input for each decibel of output past the threshold.";
        CompressorAttackMs: "compressor.attack_ms", "Attack", ATTACK, 10.0, 1,
            "How fast the gain follows a rising level.";
        CompressorReleaseMs: "compressor.release_ms", "Release", RELEASE, 120.0, 1,
            "How fast the gain follows a falling level.";
        CompressorKneeDb: "compressor.knee_db", "Knee", decibels(0.0, 36.0), 6.0, 1,
            "The width of the gradual bend around the threshold.";
        CompressorTiltDbPerOctave: "compressor.tilt_db_per_octave", "Tilt", TILT, 0.0, 1,
            "Slopes the threshold around 1 kHz. Negative values suit the falling spectrum of most music.";
        CompressorMaxCutDb: "compressor.max_cut_db", "Max cut", decibels(0.0, 120.0), 80.0, 1,
            "The most that the downward compressor turns down.";
        CompressorMaxBoostDb: "compressor.max_boost_db", "Max boost", decibels(0.0, 36.0), 12.0, 1,
            "The most that the upward compressor turns up.";
        CompressorLinkPercent: "compressor.link_percent", "Link", PERCENT, 100.0, 1,
            "How far all channels follow the loudest.";
        CompressorDirection: "compressor.direction", "Direction", DIRECTION, 0.0, 1,
            "Downward turns down what is above the threshold. Upward turns up what is below it.";
        CompressorSidechain: "compressor.sidechain", "Sidechain", SWITCH, 0.0, 1,
            "Ducks the frequencies that are loud in the sidechain instead.";
        CompressorChannels: "compressor.channels", "Channels", ControlKind::CHANNELS, 0.0, 2,
            "The part of the sound that is acted on: all of it, one side, or the mid or side of a stereo pair.";
    }
    Level {
        LevelEnabled: "level.enabled", "On", SWITCH, 0.0, 3,
            "Brings speakers and passages to one loudness, and holds its gain in pauses.";
        LevelTargetLufs: "level.target_lufs", "Target", ControlKind::linear(-40.0, -10.0, Unit::Lufs), -20.0, 3,
            "The loudness that each speaker is brought to.";
        LevelMaxBoostDb: "level.max_boost_db", "Max boost", decibels(0.0, 40.0), 24.0, 3,
            "The most that a quiet speaker is turned up.";
        LevelMaxCutDb: "level.max_cut_db", "Max cut", decibels(0.0, 40.0), 24.0, 3,
            "The most that a loud speaker is turned down.";
        LevelSpeedPercent: "level.speed_percent", "Speed", ControlKind::logarithmic(25.0, 400.0, Unit::Percent), 100.0, 3,
            "How fast the gain follows a speaker. Faster evens out phrases, and slower keeps their emphasis.";
        LevelLowLatency: "level.low_latency", "Low latency", SWITCH, 0.0, 3,
            "Looks 12 ms ahead instead of 20, which leaves more of a loud entry to the limiter.";
    }
    Output {
        GainDb: "output.gain_db", "Gain", decibels(-60.0, 60.0), 0.0, 1,
            "The level of the output.";
        MixPercent: "output.mix_percent", "Mix", PERCENT, 100.0, 1,
            "The share of the processed sound; the rest is the input, in time with it.";
        Delta: "output.delta", "Delta", SWITCH, 0.0, 1,
            "Plays what the effects remove instead of what they leave.";
        Bypass: "output.bypass", "Bypass", SWITCH, 0.0, 1,
            "Plays the input, with the same latency.";
    }
}

impl Control {
    pub(crate) const COUNT: usize = Self::PLAIN.len() + EqBandIndex::COUNT * BandControl::ALL.len();

    /// Every control: group by group, then the equaliser's bands.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let bands = EqBandIndex::all()
            .flat_map(|band| BandControl::ALL.iter().map(move |&part| Self::Eq(band, part)));
        Self::PLAIN.iter().copied().chain(bands)
    }

    /// The control with this [id](ControlInfo::id).
    pub fn from_id(id: &str) -> Option<Self> {
        Self::all().find(|control| control.info().id == id)
    }

    /// Whether the control is an action rather than part of a sound. Presets do not store these.
    pub fn is_momentary(self) -> bool {
        matches!(self, Self::DenoiseLearn | Self::FreezeHold | Self::EqListen | Self::Bypass)
    }

    /// Whether the control has a say in an [`Engine`](crate::Engine)'s latency, which is fixed when that is built.
    pub fn changes_latency(self) -> bool {
        matches!(
            self,
            Self::DeclipEnabled
                | Self::DeclickEnabled
                | Self::DepopEnabled
                | Self::LevelEnabled
                | Self::LevelLowLatency
        )
    }
}

impl Group {
    /// The control that turns the effect on. The output has none.
    pub fn switch(self) -> Option<Control> {
        match self {
            Self::Denoise => Some(Control::DenoiseEnabled),
            Self::Gate => Some(Control::GateEnabled),
            Self::Freeze => Some(Control::FreezeHold),
            Self::Eq => Some(Control::EqEnabled),
            Self::Tame => Some(Control::TameEnabled),
            Self::Compressor => Some(Control::CompressorEnabled),
            Self::Declip => Some(Control::DeclipEnabled),
            Self::Declick => Some(Control::DeclickEnabled),
            Self::Dehum => Some(Control::DehumEnabled),
            Self::Depop => Some(Control::DepopEnabled),
            Self::Dereverb => Some(Control::DereverbEnabled),
            Self::Level => Some(Control::LevelEnabled),
            Self::Output => None,
        }
    }
}
