//! `fustft::render`, without the program.

use fustft::render::{Render, RenderError, Stage, WarningKind};
use fustft::{Control, DenoiseMethod, Engine, FactoryPreset, Mode, Preset, Window};

use crate::support::*;

#[test]
fn a_file_is_cleaned_to_a_loudness_as_by_the_program_with_progress_for_each_pass() {
    let folder = Folder::with_sound(&[murmur(1, 48_000)]);
    let (preset, mut seen) = (FactoryPreset::Voice.preset(), Vec::new());
    let report = Render::new(&preset)
        .loudness_lufs(-30.0)
        .on_progress(|progress| seen.push((progress.stage, progress.fraction().unwrap())))
        .run(folder.path("in.wav"), folder.path("library.wav"))
        .unwrap();
    folder.run("render in.wav program.wav --loudness -30");
    assert!(folder.read("library.wav") == folder.read("program.wav"));
    assert!((report.loudness.unwrap().output_loudness_lufs + 30.0).abs() < 0.2);
    assert_eq!((report.frames, report.denoiser), (48_000, Some(DenoiseMethod::Neural)));
    assert_eq!(
        report.latency_samples,
        Engine::new(&preset, 48_000.0, 1).unwrap().latency_samples()
    );

    assert_eq!((seen[0], seen[seen.len() - 1]), ((Stage::Processing, 0.0), (Stage::Writing, 1.0)));
    assert!(seen.array_windows().all(|[old, new]| new.1 > old.1 || (old.1, new.1) == (1.0, 0.0)));
}

#[test]
fn cancelling_at_any_moment_leaves_the_old_output() {
    let folder = Folder::with_sound(&[murmur(1, 50_000)]);
    folder.write("out.wav", "old");
    for moment in 0.. {
        let mut asked = 0..;
        let result = Render::new(Preset::default())
            .loudness_lufs(-20.0)
            .overwrite(fustft::io::Overwrite::Replace)
            .cancel_when(|| asked.next() == Some(moment))
            .run(folder.path("in.wav"), folder.path("out.wav"));
        assert_eq!(folder.names(), ["in.wav", "out.wav"]);
        match result {
            Err(RenderError::Cancelled) => assert_eq!(folder.read("out.wav"), b"old"),
            other => return assert!(other.is_ok() && moment > 10 && asked.start == moment),
        }
    }
}

#[test]
fn errors_and_warnings_are_typed() {
    let folder = Folder::with_sound(&[murmur(1, 4800)]);
    let run = |render: Render, input| {
        render
            .overwrite(fustft::io::Overwrite::Replace)
            .run(folder.path(input), folder.path("o.wav"))
    };
    let mut preset = Preset::default();
    assert!(matches!(run(Render::new(&preset), "no.wav"), Err(RenderError::File(_))));
    let refusal = run(Render::new(&preset).loudness_lufs(f64::NAN), "in.wav").unwrap_err();
    assert!(matches!(refusal, RenderError::OutOfRange { .. }) && refusal.is_in_settings());

    preset.settings.switch(Control::GateEnabled, true);
    preset.settings.switch(Control::DereverbEnabled, true);
    preset.transform = Mode::Voice.into();
    let kinds = |preset: &Preset| -> Vec<_> {
        run(Render::new(preset), "in.wav").unwrap().warnings.into_iter().map(|it| it.kind).collect()
    };
    assert_eq!(kinds(&preset), []);
    preset.transform.window = Some(Window::Hann);
    assert_eq!(kinds(&preset), [WarningKind::Aliasing, WarningKind::DereverbUnavailable]);
}

#[test]
fn info_gives_the_engines_latency_and_refuses_what_render_does() {
    let folder = Folder::with_sound(&[murmur(1, 96_000)]);
    let info = folder.succeeds("info --preset podcast --json").stdout;
    let engine = Engine::new(&FactoryPreset::Podcast.preset(), 48_000.0, 1).unwrap();
    let info: serde_json::Value = serde_json::from_slice(&info).unwrap();
    assert_eq!(info["latency_samples"], engine.latency_samples());
    for command in ["info", "render in.wav out.wav"] {
        folder.fails(&format!("{command} --window-length 65536 --hop 1"), 2, "too long");
    }
}
