//! The presets that are built in.

use std::fmt;

use super::preset::Preset;

macro_rules! factory_presets {
    ($($variant:ident: $name:literal, $description:literal;)*) => {
        /// A built-in preset. Each is an ordinary preset file, in `src/settings/factory`.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum FactoryPreset {
            $(#[doc = $description] $variant,)*
        }

        impl FactoryPreset {
            /// Every built-in preset.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What the preset is for, in a sentence or two.
            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $description,)* }
            }

            fn toml(self) -> &'static str {
                match self { $(Self::$variant => include_str!(concat!("factory/", $name, ".toml")),)* }
            }
        }
    };
}

factory_presets! {
    Voice: "voice", "Removes noise from speech.";
    Music: "music", "Removes noise carefully, and keeps held notes.";
    Flat: "flat", "Changes nothing.";
    Podcast: "podcast", "Finishes a spoken track: repairs it, removes noise and echo, shapes its tone and evens its level.";
    LiveMicrophone: "live-microphone", "Removes noise and rumble with so little delay that you can hear yourself.";
    DeEss: "de-ess", "Softens sharp s sounds, and leaves vowels alone.";
    Rumble: "rumble", "Removes footfall, wind and handling noise from below a voice.";
    BoxyRoom: "boxy-room", "Pulls down the ringing of a small room.";
    TapeHiss: "tape-hiss", "Lowers the hiss of a tape or a record. Best with a profile of its lead-in.";
    HarshCymbals: "harsh-cymbals", "Smooths ringing peaks in the treble of drums or a mix.";
    EvenMix: "even-mix", "Gently holds down whatever sticks out of a mix.";
    DuckMusic: "duck-music", "Makes room in music for the voice in the sidechain, only where the two overlap.";
    MonoBass: "mono-bass", "Moves the bass to the middle, and leaves the rest of the stereo image.";
    Telephone: "telephone", "Makes a voice sound like a telephone call.";
    Call: "call", "Removes noise, echo and hum and evens the level, with little enough delay for a conversation.";
    Audiobook: "audiobook", "Finishes a reading gently: repairs it, removes noise and evens its level, with no change of tone.";
}

impl FactoryPreset {
    /// The preset with this name, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|preset| preset.name().eq_ignore_ascii_case(name))
    }

    /// The preset's settings.
    pub fn preset(self) -> Preset {
        Preset::from_toml(self.toml()).expect("the tests read every built-in preset")
    }
}

impl fmt::Display for FactoryPreset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
