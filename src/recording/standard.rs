//! What publishers ask of a file, in one table.

use std::fmt;

use serde::Serialize;

use super::target::{Scale, Target};
use crate::loudness::{FloorMeter, Loudness};

const ANY: f64 = f64::INFINITY;

/// A publisher's rules for a finished file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standard {
    /// Audiobooks, by ACX's Audio Submission Requirements.
    Acx,
    /// By Apple Podcasts' Audio Requirements.
    Podcast,
    /// By Spotify's guide to loudness normalisation.
    Streaming,
    /// Broadcast, by EBU R 128.
    EbuR128,
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Lufs,
    Rms,
    TruePeak,
    Floor,
    Quietest,
    Head,
    Tail,
    Rate,
    Bitrate,
}

impl Standard {
    /// Every standard.
    pub const ALL: &'static [Self] = &[Self::Acx, Self::Podcast, Self::Streaming, Self::EbuR128];

    /// As `--standard` takes it.
    pub fn name(self) -> &'static str {
        self.entry().0
    }

    /// The standard with this name, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.name().eq_ignore_ascii_case(name))
    }

    /// The name, and the least and the most of each measure.
    #[rustfmt::skip]
    fn entry(self) -> (&'static str, &'static [(Measure, f64, f64)]) {
        use Measure::*;
        match self {
            Self::Acx => ("acx", &[
                (Rms, -23.0, -18.0), (TruePeak, -ANY, -3.0), (Floor, -ANY, -60.0), (Quietest, -90.0, ANY),
                (Head, 1.0, 5.0), (Tail, 1.0, 5.0), (Rate, 44_100.0, 44_100.0), (Bitrate, 192.0, ANY),
            ]),
            Self::Podcast => ("podcast", &[(Lufs, -17.0, -15.0), (TruePeak, -ANY, -1.0), (Rate, 44_100.0, 48_000.0)]),
            Self::Streaming => ("streaming", &[(Lufs, -15.0, -13.0), (TruePeak, -ANY, -1.0)]),
            Self::EbuR128 => ("ebu-r128", &[(Lufs, -23.5, -22.5), (TruePeak, -ANY, -1.0)]),
        }
    }

    fn limits(self, measure: Measure) -> Option<[f64; 2]> {
        self.entry().1.iter().find(|it| it.0 == measure).map(|it| [it.1, it.2])
    }

    pub(crate) fn target(self) -> Target {
        let scale = if self.limits(Measure::Rms).is_some() { Scale::Rms } else { Scale::Lufs };
        let level_db = self
            .limits(Measure::Rms)
            .or(self.limits(Measure::Lufs))
            .map(|[low, high]| 0.5 * (low + high));
        Target {
            level_db,
            scale,
            ceiling_dbtp: self.limits(Measure::TruePeak).map_or(0.0, |it| it[1]),
        }
    }

    /// The nearest rate that it allows.
    pub(crate) fn sample_rate_hz(self, rate_hz: u32) -> u32 {
        self.limits(Measure::Rate)
            .map_or(rate_hz, |[low, high]| rate_hz.clamp(low as u32, high as u32))
    }

    pub(crate) fn bitrate_kbps(self) -> Option<u32> {
        self.limits(Measure::Bitrate).map(|it| it[0] as u32)
    }

    /// The least room tone at each end, and the highest floor.
    pub(crate) fn room_tone(self) -> Option<(f64, f64)> {
        Some((self.limits(Measure::Head)?[0], self.limits(Measure::Floor)?[1]))
    }

    /// A lossless file has no bit rate, and no rule for it.
    pub(crate) fn rules(
        self,
        loudness: Loudness,
        floor: &FloorMeter,
        rate_hz: u32,
        kbps: Option<f64>,
    ) -> Vec<Rule> {
        let rule = |&(measure, least, most): &(Measure, f64, f64)| {
            let (name, unit, measured) = match measure {
                Measure::Lufs => ("loudness", "LUFS", Some(loudness.lufs)),
                Measure::Rms => ("RMS", "dBFS", Some(loudness.rms_dbfs)),
                Measure::TruePeak => ("true peak", "dBTP", Some(loudness.true_peak_dbtp)),
                Measure::Floor => ("noise floor", "dBFS", floor.floor_dbfs()),
                Measure::Quietest => ("quietest pause", "dBFS", floor.quietest_dbfs()),
                Measure::Head => ("room tone at the head", "s", floor.ends_s().map(|it| it[0])),
                Measure::Tail => ("room tone at the tail", "s", floor.ends_s().map(|it| it[1])),
                Measure::Rate => ("sample rate", "Hz", Some(rate_hz.into())),
                Measure::Bitrate => ("bit rate", "kbit/s", Some(kbps?)),
            };
            let limit = match (least, most) {
                (_, ANY) => format!("at least {least} {unit}"),
                _ if least == -ANY => format!("at most {most} {unit}"),
                _ if least == most => format!("{least} {unit}"),
                _ => format!("{least} to {most} {unit}"),
            };
            let measured =
                measured.filter(|it| it.is_finite()).map(|it| (10.0 * it).round() / 10.0);
            Some(Rule {
                name,
                limit,
                measured,
                met: measured.is_some_and(|it| (least..=most).contains(&it)),
            })
        };
        self.entry().1.iter().filter_map(rule).collect()
    }
}

/// One rule of a [`Standard`], and how a file stands to it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// What is measured.
    pub name: &'static str,
    /// In words, with the unit.
    pub limit: String,
    /// To a tenth of that unit.
    pub measured: Option<f64>,
    /// False also where nothing could be measured.
    pub met: bool,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let measured = self.measured.map_or("unknown".into(), |it| it.to_string());
        write!(f, "{} is {measured}, and must be {}", self.name, self.limit)
    }
}
