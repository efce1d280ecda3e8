//! `fustft check`, the standards and `--multitrack`, through the program.

use fustft::io::{AudioReader, AudioSpec, SampleFormat, WriterOptions};
use fustft::{FactoryPreset, Preset, SignalPath, TransformType};
use serde_json::{Value, json};

use crate::common::{Folder, assert_says};
use crate::signals::{assert_near, error_db, in_hiss, noise, reduction_db, rms_db, sum};
use crate::sounds::{LOW_HZ, buzz, clipped, crackle, during, events, table, voice};

fn write(folder: &Folder, name: &str, rate_hz: f64, channels: &[Vec<f32>]) {
    let spec = AudioSpec::new(rate_hz as u32, channels.len(), SampleFormat::F32);
    let mut writer = WriterOptions::new(spec).create(folder.path(name)).unwrap();
    writer.write(channels).unwrap();
    writer.finish().unwrap();
}

fn read(folder: &Folder, name: &str) -> Vec<Vec<f32>> {
    AudioReader::open(folder.path(name)).unwrap().read_to_end().unwrap()
}

fn printed(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_slice(&folder.succeeds(arguments).stdout).unwrap()
}

#[test]
fn check_names_each_fault_and_no_other() {
    let (folder, talk) = (Folder::new(), voice(LOW_HZ, 130.0, 6.0, -24.0));
    let takes = [
        ("", vec![talk.clone()]),
        ("--dehum", vec![sum(&talk, &buzz(LOW_HZ, 60.0, 0.0, talk.len()))]),
        ("--declip", vec![clipped(&talk, 0.03)]),
        ("--declick", vec![sum(&talk, &events(LOW_HZ, talk.len(), 0.35, 0.4, crackle))]),
        ("--mono", vec![talk.clone(), noise(5, -80.0, talk.len())]),
        ("--multitrack", table()[0].clone()),
    ];
    for (index, (wanted, channels)) in takes.iter().enumerate() {
        write(&folder, &format!("{index}.wav"), LOW_HZ, channels);
        let found = printed(&folder, &format!("check {index}.wav --json"));
        for (option, _) in &takes[1..] {
            assert_eq!(
                found["advice"].as_array().unwrap().contains(&json!(option)),
                option == wanted,
                "{wanted}: {found}"
            );
        }
    }
    assert_near(
        printed(&folder, "check 3.wav --json")["clicks_s"][1].as_f64().unwrap(),
        0.75,
        0.05,
        "a click's time",
    );
}

#[test]
fn check_measures_the_floor_draws_it_and_gives_a_command_that_runs() {
    let (folder, mut talk) = (Folder::new(), voice(LOW_HZ, 130.0, 6.0, -24.0));
    talk[during(2.0, 3.0)].fill(0.0);
    write(&folder, "take.wav", LOW_HZ, &[[vec![0.0; 16_000], in_hiss(&talk, -50.0)].concat()]);
    assert_near(
        printed(&folder, "check take.wav --json")["noise_floor_dbfs"].as_f64().unwrap(),
        -50.0,
        1.0,
        "the floor",
    );
    let text =
        String::from_utf8(folder.succeeds("check take.wav --picture take.png").stdout).unwrap();
    assert!(folder.read("take.png").starts_with(b"\x89PNG"));
    assert_says(
        folder.run(text.split_once("To mend it: fustft ").unwrap().1.trim()),
        "noise floor -",
    );
    folder.fails("check take.wav missing.wav", 1, "1 of 2 files could not be checked");
}

#[test]
fn what_is_rendered_to_a_standard_passes_its_check() {
    let (folder, mut talk) = (Folder::new(), voice(LOW_HZ, 130.0, 6.0, -32.0));
    talk[during(2.0, 3.2)].fill(0.0);
    write(&folder, "take.wav", LOW_HZ, &[talk]);
    for standard in ["acx", "podcast", "streaming", "ebu-r128"] {
        folder.fails(&format!("check take.wav --standard {standard}"), 1, "not met");
        let told = folder
            .run(&format!("render take.wav {standard}.wav --preset flat --standard {standard}"));
        assert!(!told.contains("warning"), "{told}");
        folder.succeeds(&format!("check {standard}.wav --standard {standard}"));
    }
    assert_says(
        folder.run("render take.wav loud.wav --preset flat --standard ebu-r128 --loudness -18"),
        "loudness is -18",
    );
}

#[test]
fn the_manuals_interview_goes_from_tracks_to_an_episode() {
    let (folder, [heard, _]) = (Folder::new(), table());
    write(&folder, "host.wav", LOW_HZ, &[heard[0].clone(), heard[0].clone()]);
    write(&folder, "guest.wav", LOW_HZ, &[heard[1][during(0.0, 14.5)].to_vec()]);
    let commands: Vec<_> = include_str!("../../docs/interview.md")
        .lines()
        .filter_map(|it| it.strip_prefix("    fustft "))
        .collect();
    assert!(commands.len() >= 4);
    // MP3 needs ffmpeg, which other tests try.
    commands
        .into_iter()
        .for_each(|command| drop(folder.succeeds(&command.replace(".mp3", ".wav"))));
    let shape = |name| read(&folder, name).iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(
        [shape("episode.wav"), shape("tracks/host.wav"), shape("tracks/guest.wav")],
        [vec![661_500], vec![240_000; 2], vec![232_000]]
    );
}

#[test]
fn tracks_are_debled_and_levelled_each_on_its_own() {
    let (folder, [heard, _]) = (Folder::new(), table());
    write(&folder, "a.wav", LOW_HZ, &heard[..1]);
    write(&folder, "b.wav", LOW_HZ, &heard[1..]);
    let mut random = fastrand::Rng::with_seed(1);
    let bursts: Vec<_> = (0..200)
        .flat_map(|seed| noise(seed, -60.0 + 40.0 * random.f64(), random.usize(300..1500)))
        .collect();
    write(&folder, "late.wav", LOW_HZ, &[in_hiss(&[&[0.0; 3200], &bursts[..]].concat(), -55.0)]);
    write(&folder, "early.wav", LOW_HZ, &[bursts]);
    let options = "--multitrack --preset flat --mode voice --level";
    assert!(
        !folder
            .run(&format!("render a.wav b.wav -o mix.wav --report mix.json {options}"))
            .contains("warning")
    );
    folder.run(&format!("render a.wav b.wav --out-dir tracks {options}"));
    let [mix, a, b] =
        ["mix.wav", "tracks/a.wav", "tracks/b.wav"].map(|name| read(&folder, name).remove(0));
    assert_near(rms_db(&mix[during(0.0, 3.0)]), rms_db(&mix[during(3.0, 6.0)]), 2.0, "the turns");
    assert!(rms_db(&b[during(0.0, 2.8)]) < rms_db(&a[during(0.0, 2.8)]) - 24.0);
    assert!(error_db(&sum(&a, &b)[during(0.0, 12.0)], &mix[during(0.0, 12.0)]) < -30.0);
    assert_eq!(folder.json("mix.json")["microphones"][1]["input"], "b.wav");
    assert_says(
        folder.run(&format!("render early.wav late.wav -o apart.wav {options}")),
        "200 ms later than early.wav",
    );
    folder.fails("render a.wav b.wav late.wav", 2, "--out-dir DIR to render each, or --multitrack");
    folder.fails("render a.wav b.wav --multitrack --force", 2, "name the mix");
    folder.fails("render a.wav b.wav --multitrack --force -o b.wav", 2, "one of the tracks");
}

#[test]
fn a_mono_mix_keeps_a_weak_guest_and_the_levellers_loudness() {
    let (folder, host) = (Folder::new(), voice(LOW_HZ, 110.0, 4.0, -20.0));
    let (guest, rest) = (voice(LOW_HZ, 200.0, 4.0, -43.0), vec![0.0; host.len()]);
    let sides = [[&host[..], &rest].concat(), [&rest[..], &guest].concat()];
    write(
        &folder,
        "call.wav",
        LOW_HZ,
        &[0, 1].map(|side| sum(&sides[side], &noise(side as u64, -51.0, sides[0].len()))),
    );
    folder.run("render call.wav mix.wav --preset flat --mono");
    assert!(reduction_db(&read(&folder, "mix.wav")[0], &sides[1], during(4.0, 8.0)) < 6.5);

    write(&folder, "one.wav", LOW_HZ, std::slice::from_ref(&host));
    write(&folder, "two.wav", LOW_HZ, &[host.clone(), host]);
    let [one, two] = ["one", "two"].map(|name| {
        folder.run(&format!("render {name}.wav {name}-out.wav --preset flat --level --mono"));
        rms_db(&read(&folder, &format!("{name}-out.wav"))[0])
    });
    assert_near(two, one, 0.5, "the level");
}

#[test]
fn info_the_report_and_the_engine_name_the_same_stages_and_latency() {
    let folder = Folder::new();
    write(&folder, "in.wav", LOW_HZ, &[noise(1, -40.0, 8000), noise(2, -40.0, 8000)]);
    folder.run("learn in.wav room.json");
    let profile = fustft::NoiseProfile::load(folder.path("room.json")).unwrap();
    for (factory, variant) in FactoryPreset::ALL.iter().flat_map(|&it| [(it, 0), (it, 1), (it, 2)])
    {
        let mut preset: Preset = factory.preset();
        preset.transform.mode.get_or_insert(fustft::Mode::Studio);
        preset.transform.transform_type = (variant == 1).then_some(TransformType::Stft);
        preset.profile = (variant == 2).then(|| profile.clone());
        folder.write("preset.toml", preset.to_toml());
        let path = SignalPath::new(&preset, LOW_HZ, 2).unwrap();
        assert_eq!(
            fustft::Engine::new(&preset, LOW_HZ, 2).unwrap().latency_samples(),
            path.latency_samples()
        );
        folder.run("render in.wav out.wav --force --preset preset.toml --report report.json");
        for mut told in [
            printed(&folder, "info --json --rate 16000 --preset preset.toml"),
            folder.json("report.json"),
        ] {
            told["effects"].as_array_mut().unwrap().retain(|name| name != "gain");
            let named = [&told["effects"], &told["latency_samples"]];
            assert_eq!(
                named,
                [&json!(path.stage_names()), &json!(path.latency_samples())],
                "{factory} {variant}"
            );
        }
    }
}
