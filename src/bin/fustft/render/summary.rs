//! What a render did: the closing lines, and the text of `--report`.

use std::time::Duration;

use fustft::DenoiseMethod;
use fustft::render::{LoudnessReport, Repairs, Report};
use serde::Serialize;

use crate::messages::{clock, duration};
use crate::paths::is_pipe;

const FORMAT_VERSION: u32 = 1;

pub fn summary(report: &Report) -> String {
    let output = match is_pipe(&report.output) {
        true => "standard output".into(),
        false => report.output.to_string_lossy(),
    };
    let channels = match report.channels {
        1 => "mono".to_owned(),
        2 => "stereo".to_owned(),
        count => format!("{count} channels"),
    };
    let track = match report.tracks {
        1 => String::new(),
        count => format!(" from track {} of {count}", report.track),
    };
    let heading = format!(
        "{output}: {} of {channels} at {} Hz{track} as {}, with {}, in {} ({:.0}× real time)",
        duration(report.duration_s),
        report.sample_rate_hz,
        report.codec.map_or_else(|| report.format.to_string(), str::to_owned),
        effects(report),
        duration(report.elapsed_s),
        report.times_real_time,
    );
    let lines = [
        Some(heading),
        repairs(&report.repairs).filter(|_| report.microphones.is_empty()),
        music(&report.kept_music_s),
        report.input_noise_floor_dbfs.filter(|_| !report.effects.is_empty()).map(|before| {
            let after = report
                .output_noise_floor_dbfs
                .map_or("silence".into(), |db| format!("{db:.0} dBFS"));
            format!("noise floor {before:.0} to {after}")
        }),
        report.loudness.as_ref().map(loudness),
    ];
    let microphones = report.microphones.iter().map(|it| {
        Some(format!("{}, channel {}: {}", it.input.display(), it.channel, repairs(&it.repairs)?))
    });
    lines.into_iter().chain(microphones).flatten().collect::<Vec<_>>().join("\n  ")
}

fn effects(report: &Report) -> String {
    let names = report.effects.iter().map(|name| match (name.as_str(), report.denoiser) {
        ("denoise", Some(DenoiseMethod::Neural)) => "denoise (neural)",
        ("denoise", _) => "denoise (classic)",
        (name, _) => name,
    });
    match report.effects.is_empty() {
        true => "no effect".to_owned(),
        false => names.collect::<Vec<_>>().join(" + "),
    }
}

fn repairs(found: &Repairs) -> Option<String> {
    let counted = |count: Option<u64>, noun: &str, verb: &str| {
        let count = count.filter(|count| *count > 0)?;
        Some(format!("{count} {noun}{} {verb}", if count == 1 { "" } else { "s" }))
    };
    let parts = [
        found.hum_hz.map(|hz| format!("hum at {hz:.1} Hz removed")),
        counted(found.declipped_samples, "clipped sample", "rebuilt"),
        found.headroom_gain_db.map(|db| format!("turned down by {:.1} dB to fit them", -db)),
        counted(found.clicks, "click", "removed"),
        counted(found.pops, "plosive", "lowered"),
        found.level_range_db.map(|[low, high]| format!("levelled by {low:+.1} to {high:+.1} dB")),
    ];
    Some(parts.into_iter().flatten().collect::<Vec<_>>().join(", ")).filter(|line| !line.is_empty())
}

fn music(stretches_s: &[[f64; 2]]) -> Option<String> {
    const MOST_LISTED: usize = 4;
    let time = |seconds: f64| clock(Duration::from_secs(seconds.round() as u64));
    let listed = stretches_s.iter().take(MOST_LISTED);
    let mut listed: Vec<_> = listed.map(|it| it.map(time).join(" to ")).collect();
    if stretches_s.len() > MOST_LISTED {
        listed.push(format!("and {} more times", stretches_s.len() - MOST_LISTED));
    }
    let advice = "--no-keep-music removes it, and --preset music cleans it";
    (!listed.is_empty()).then(|| format!("music kept from {}; {advice}", listed.join(", ")))
}

fn loudness(report: &LoudnessReport) -> String {
    let limiter = match report.limiting_db {
        0.05.. => format!(", limited by up to {:.1} dB", report.limiting_db),
        _ => String::new(),
    };
    format!(
        "loudness {:.1} to {:.1} LUFS, true peak {:.1} to {:.1} dBTP{limiter}",
        report.input_loudness_lufs,
        report.output_loudness_lufs,
        report.input_true_peak_dbtp,
        report.output_true_peak_dbtp
    )
}

/// The text of a report file.
pub fn to_json(figures: &impl Serialize) -> serde_json::Result<String> {
    #[derive(Serialize)]
    struct Versioned<'a, F> {
        version: u32,
        #[serde(flatten)]
        figures: &'a F,
    }
    Ok(serde_json::to_string_pretty(&Versioned { version: FORMAT_VERSION, figures })? + "\n")
}
