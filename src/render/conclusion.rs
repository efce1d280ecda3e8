//! What there is to tell of a render.

use std::path::Path;

use super::error::Result;
use super::levels::Levels;
use super::report::{LoudnessReport, MicrophoneReport, Repairs, Report};
use super::warning::{Warning, WarningKind};
use super::work::{Done, Gain, Work};
use crate::Group;
use crate::loudness::FloorMeter;
use crate::recording::{Observations, Wiring};

/// Gives the output its name, and tells what there is to tell.
pub fn conclude(mut work: Work, done: Done) -> Result<Report> {
    let Done { written, outcome, gain } = done;
    let mut observations = Observations::default();
    for each in &outcome.observations {
        observations.readings.add(&each.readings);
        observations.kept_music_s.extend(&each.kept_music_s);
        observations.losses.extend(&each.losses);
    }
    let (mastered, headroom_gain_db) = match gain {
        Gain::None => (None, None),
        Gain::Headroom(gain_db) => (None, Some(gain_db)),
        Gain::Mastered(mastered) => (Some(mastered), None),
    };
    let loudness = work
        .watchers
        .loudness
        .zip(mastered)
        .map(|(it, mastered)| LoudnessReport::new(it.reading(), mastered));
    let (processing, input, output) = (&work.processing, work.input, work.destination.path);
    let (options, audio) = (&processing.options, &work.files.audio);
    let (spec, track) = (work.shape, audio.track());
    let mut warnings = Vec::new();
    let mut warn = |path: &Path, kind| warnings.push(Warning { path: path.to_owned(), kind });
    WarningKind::of_reader(audio).for_each(|kind| warn(&input, kind));
    if let (Some(path), Some(reader)) = (&options.sidechain, &work.files.sidechain) {
        WarningKind::of_reader(reader.source()).for_each(|kind| warn(path, kind));
    }
    if let Some(balance) = &work.watchers.balance {
        let is_news = |it: &Wiring| {
            if *it == Wiring::Microphones {
                !processing.path.runs(Group::Debleed)
                    && processing.is_for_a_voice()
                    && observations.kept_music_s.is_empty()
            } else {
                !options.is_mono
            }
        };
        balance.wiring().filter(is_news).into_iter().for_each(|it| warn(&input, it.into()));
        if options.is_mono && !audio.is_ambisonic() {
            balance
                .dead_channels()
                .for_each(|it| warn(&input, WarningKind::ChannelLeftOut { channel: it + 1 }));
        }
    }
    let mut microphones = Vec::new();
    if let Some((all, alignment)) = work.files.microphones.as_ref().zip(work.watchers.alignment) {
        for (path, reader) in all.readers.iter().filter(|it| options.is_mix && it.0 != input) {
            WarningKind::of_reader(reader.source()).for_each(|kind| warn(path, kind));
        }
        for ((path, channel), offset_s) in
            alignment.offsets_s().map(|(index, it)| (all.origin(index), it))
        {
            warn(&path, WarningKind::TracksApart { channel, offset_s, other: all.origin(0).0 });
        }
        for (index, (each, floor)) in
            outcome.observations.iter().zip(&work.watchers.floors).enumerate()
        {
            let ((input, channel), repairs) =
                (all.origin(index), processing.repairs(each.readings));
            microphones.push(MicrophoneReport {
                input,
                channel,
                input_noise_floor_dbfs: floor.floor_dbfs(),
                repairs,
            });
        }
    }
    let kbps = options.bitrate_kbps.map(f64::from);
    let judged = options.standard.zip(mastered);
    let rules = judged.map_or(Vec::new(), |(it, mastered)| {
        it.rules(mastered.reading, &written.floor, spec.sample_rate_hz, kbps)
    });
    rules
        .iter()
        .filter(|it| !it.met)
        .for_each(|it| warn(&output, WarningKind::RuleNotMet(it.clone())));
    if let Some(inspector) = &work.watchers.inspector {
        processing.unrepaired(inspector).for_each(|kind| warn(&input, kind));
    }
    // Windows cannot replace a file that is open, and the output may be the input.
    drop(work.files);
    work.watch.check()?;
    let omissions = written.file.omissions.clone();
    let summary = written.file.commit()?;

    let duration_s = summary.frames as f64 / f64::from(spec.sample_rate_hz);
    let left_out = omissions.into_iter().map(|what| WarningKind::LeftOut { what });
    left_out
        .chain(processing.path.notices().iter().rev().filter_map(WarningKind::of_notice))
        .chain(observations.losses.into_iter().map(WarningKind::from))
        .chain(outcome.warnings)
        .for_each(|kind| warn(&output, kind));
    if summary.clipped_samples > 0 {
        warn(&output, WarningKind::OutputClipped { samples: summary.clipped_samples });
    }
    if options.freeze_at_s.is_some_and(|seconds| seconds >= duration_s) {
        warn(&input, WarningKind::EndsBeforeFreeze { duration_s });
    }

    let (config, latency_samples) = (processing.path.config(), processing.path.latency_samples());
    let (transform, elapsed_s) = (config.transform(), work.start.elapsed().as_secs_f64());
    let levels = work.watchers.levels.zip(written.levels);
    Ok(Report {
        input,
        output,
        track: track.number,
        tracks: track.count,
        sample_rate_hz: spec.sample_rate_hz,
        channels: spec.channels,
        frames: summary.frames,
        duration_s,
        format: written.format,
        codec: written.codec,
        effects: processing.names(),
        denoiser: processing.path.denoiser(),
        transform_type: transform.transform_type(),
        window: transform.window(),
        window_length: transform.window_length(),
        hop: transform.hop(),
        look_ahead: config.look_ahead(),
        exact: options.is_exact,
        latency_samples,
        latency_ms: processing.path.latency_ms(),
        levels: levels.map(|(input, output)| Levels::new(&input, &output)),
        loudness,
        repairs: Repairs { headroom_gain_db, ..processing.repairs(observations.readings) },
        kept_music_s: observations.kept_music_s,
        input_noise_floor_dbfs: work
            .watchers
            .floors
            .iter()
            .filter_map(FloorMeter::floor_dbfs)
            .reduce(f64::max),
        output_noise_floor_dbfs: written.floor.floor_dbfs(),
        rules,
        microphones,
        clipped_samples: summary.clipped_samples,
        exact_error: outcome.exact_error,
        elapsed_s,
        times_real_time: duration_s / elapsed_s,
        warnings,
    })
}
