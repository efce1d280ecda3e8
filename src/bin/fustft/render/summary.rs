//! What a render did: the closing lines, and the text of `--report`.

use fustft::DenoiseMethod;
use fustft::render::{LoudnessReport, Report};
use serde::Serialize;

use crate::messages::duration;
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
    let lines = [Some(heading), report.loudness.as_ref().map(loudness)];
    lines.into_iter().flatten().collect::<Vec<_>>().join("\n  ")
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
