//! What the repairs, dereverb and the leveller are doing now, in a lamp and a few words.

use egui::{Align2, Pos2, Ui, vec2};
use fustft::{Group, Readings};

use super::edits::Controls;
use super::meters::Signal;
use super::theme;

/// How long a lamp stays lit for one repair.
const FLASH_S: f32 = 0.4;
const LIKELY: f32 = 0.5;

#[derive(Default)]
pub struct Signs {
    pub readings: Readings,
    /// How much longer the lamp is lit, for each of [`counts`].
    flashes_s: [f32; 3],
    hears_sound: bool,
}

pub struct Sign {
    text: String,
    lamp: Lamp,
}

#[derive(Clone, Copy, PartialEq)]
enum Lamp {
    Dark,
    Working,
    Warning,
}

/// Each repair that counts, with its count and what it counts.
fn counts(readings: &Readings) -> [(Group, u64, &'static str); 3] {
    [
        (Group::Declip, readings.declipped_samples, "Samples rebuilt"),
        (Group::Declick, readings.clicks, "Clicks removed"),
        (Group::Depop, readings.pops, "Pops lowered"),
    ]
}

impl Signs {
    pub fn update(&mut self, readings: Readings, signal: Signal, elapsed_s: f32) {
        let changes = counts(&self.readings).into_iter().zip(counts(&readings));
        for (flash_s, (before, now)) in self.flashes_s.iter_mut().zip(changes) {
            *flash_s = if now.1 > before.1 { FLASH_S } else { *flash_s - elapsed_s };
        }
        (self.readings, self.hears_sound) = (readings, signal == Signal::Sound);
    }

    pub fn of(&self, Controls { shared, params, .. }: Controls, group: Group) -> Sign {
        let sign = |text: &str, lamp| Sign { text: text.into(), lamp };
        let working = |is_working| if is_working { Lamp::Working } else { Lamp::Dark };
        if group == Group::Dereverb
            && shared.signal_path().is_some_and(|path| !path.allows_network())
        {
            return sign("Cannot run: it needs Auto on the Advanced tab", Lamp::Warning);
        }
        let Some(switch) = group.switch().filter(|&switch| params.control(switch).is_on()) else {
            return sign("Off", Lamp::Dark);
        };
        if !shared.session().running().is_some_and(|running| running.structure.has(switch)) {
            return sign("Not running yet", Lamp::Warning);
        }
        let mut counted = counts(&self.readings).into_iter().zip(self.flashes_s);
        if let Some(((_, count, what), flash_s)) = counted.find(|((it, ..), _)| *it == group) {
            return sign(&format!("{what}: {count}"), working(flash_s > 0.0));
        }
        let hears_voice = self.readings.voice_activity.map(|probability| probability > LIKELY);
        match (group, self.readings.hum_hz, hears_voice) {
            _ if !self.hears_sound => sign("No sound", Lamp::Dark),
            (Group::Dehum, Some(hz), _) => sign(&format!("Hum at {hz:.1} Hz"), Lamp::Working),
            (Group::Dehum, None, _) => sign("No hum found", Lamp::Dark),
            (Group::Debleed, ..) => match self.readings.open_microphones() {
                Some(_) => sign("A microphone is lit while it is open", Lamp::Working),
                None => sign("It needs a second channel, or the sidechain", Lamp::Warning),
            },
            (Group::Level, _, Some(false)) => sign("Holding: no voice", Lamp::Dark),
            (Group::Level, _, None) => sign("Following the level", Lamp::Working),
            (_, _, Some(true)) => sign("Following a voice", Lamp::Working),
            _ => sign("No voice", Lamp::Dark),
        }
    }
}

impl Sign {
    pub fn is_working(&self) -> bool {
        self.lamp == Lamp::Working
    }

    /// `at` is the lamp's centre.
    pub fn paint(&self, ui: &Ui, at: Pos2, group: Group) {
        let (fill, ink) = match self.lamp {
            Lamp::Dark => (theme::WELL, theme::TEXT_DIM),
            Lamp::Working => (theme::colour_of(group), theme::TEXT),
            Lamp::Warning => (theme::WARNING, theme::WARNING),
        };
        ui.painter().circle(at, 5.0, fill, (1.0, theme::HOVERED));
        ui.painter().text(at + vec2(13.0, 0.0), Align2::LEFT_CENTER, &self.text, theme::BODY, ink);
    }
}
