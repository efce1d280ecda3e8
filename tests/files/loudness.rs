//! `--loudness` and `--true-peak`, against ffmpeg's meter.

use crate::support::*;

/// Bursts with pauses between them, and sharp peaks that fall between samples.
fn talk(seed: u64, level: f64) -> Vec<f64> {
    let shape = |(n, sample): (usize, f64)| {
        let spike = if n % 30_000 < 8 { [0.6, 0.6, -0.6, -0.6][n % 4] } else { 0.0 };
        level * (sample * if n % 24_000 < 15_000 { 0.5 } else { 0.005 } + spike)
    };
    murmur(seed, 144_000).into_iter().enumerate().map(shape).collect()
}

/// Integrated loudness and true peak.
fn measure(folder: &Folder, name: &str) -> (f64, f64) {
    let arguments = format!("-nostats -i {name} -vn -af ebur128=peak=true -f null -");
    let log = stderr(&ends_with(0, &mut folder.program("ffmpeg", &arguments)));
    let words: Vec<_> = log.rsplit("Summary:").next().unwrap().split_whitespace().collect();
    let after =
        |key| words[words.iter().position(|word| *word == key).unwrap() + 1].parse().unwrap();
    (after("I:"), after("Peak:"))
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_confirms_the_loudness_and_the_peak_of_every_type() {
    let folder = Folder::with_sound(&[talk(1, 0.1), talk(2, 0.05)]);
    folder.write("faint.wav", float_wav(48_000, &[talk(1, 1e-3)]));
    folder.write(
        "six.wav",
        float_wav(48_000, &(0..6).map(|seed| talk(seed, 1.0)).collect::<Vec<_>>()),
    );
    folder.ffmpeg("-i in.wav -f lavfi -i testsrc=s=32x32:r=2:d=3 -c:v mpeg4 in.mp4");
    let cases = [
        ("in.wav", "a.wav --format s16", -16.0, -1.0),
        ("in.wav", "a.flac --true-peak -3dBTP", -12.0, -3.0),
        ("faint.wav", "b.wav", -19.0, -1.0),
        ("six.wav", "c.wav", -23.0, -1.0),
        ("in.wav", "a.mp3 --bitrate 96", -14.0, -1.0),
        ("in.wav", "a.opus", -14.0, -1.0),
        ("in.mp4", "a.mp4", -14.0, -1.0),
    ];
    for (input, output, target, ceiling) in cases {
        let options = format!("--preset flat --loudness {target}LUFS --report r.json --force");
        let messages = folder.run(&format!("render {input} {output} {options}"));
        assert!(messages.contains("LUFS") && !messages.contains("warning"), "{messages}");
        let (lufs, peak) = measure(&folder, output.split(' ').next().unwrap());
        assert!((lufs - target).abs() <= 0.5 && peak <= ceiling, "{output}: {lufs}, {peak}");
        let report = folder.json("r.json");
        assert!((report["output_loudness_lufs"].as_f64().unwrap() - lufs).abs() < 0.2, "{output}");
    }
    let report = folder.json("r.json");
    let (lufs, peak) = measure(&folder, "in.mp4");
    assert!((report["input_loudness_lufs"].as_f64().unwrap() - lufs).abs() < 0.2);
    assert!((report["input_true_peak_dbtp"].as_f64().unwrap() - peak).abs() < 0.3);
}

#[test]
fn only_gain_is_used_where_that_suffices_and_the_limiter_spares_what_is_far_from_a_peak() {
    let mut sound = murmur(1, 144_000);
    let folder = Folder::with_sound(std::slice::from_ref(&sound));
    let gain_error = |range: std::ops::Range<usize>, sound: &[f64]| {
        let gain = 10_f64.powf(folder.json("r.json")["loudness_gain_db"].as_f64().unwrap() / 20.0);
        let expected: Vec<_> = sound[range.clone()].iter().map(|sample| gain * sample).collect();
        let output = folder.decode("out.wav").channels.remove(0);
        assert_eq!(output.len(), sound.len());
        largest_difference(&output[range], &expected)
    };
    let render = "render in.wav out.wav --preset flat --loudness -20 --report r.json --force";
    folder.run(render);
    assert!(gain_error(0..144_000, &sound) < 1e-6);

    sound[48_000] = 3.0;
    folder.write("in.wav", float_wav(48_000, std::slice::from_ref(&sound)));
    assert_says(folder.run(render), "limited by");
    assert!(gain_error(0..47_000, &sound) < 1e-6 && gain_error(100_000..144_000, &sound) < 1e-6);
    assert!(folder.decode("out.wav").channels[0][48_000] < 0.892);
}

#[test]
fn what_cannot_be_reached_is_said() {
    let cases =
        [(vec![0.0; 48_000], "silent"), (murmur(1, 100), "shorter"), (talk(1, 1.0), "reaches")];
    for (sound, words) in cases {
        let folder = Folder::with_sound(std::slice::from_ref(&sound));
        assert_says(
            folder.run("render in.wav out.wav --preset flat --loudness -1 --true-peak -9"),
            words,
        );
        assert_eq!(folder.decode("out.wav").frames(), sound.len());
    }
}

#[cfg(unix)]
#[test]
fn without_room_for_the_processed_sound_it_is_processed_again() {
    let folder = Folder::with_sound(&[talk(1, 0.1)]);
    let options = "--format u8 --eq bell:300:-3 --loudness -16";
    folder.run(&format!("render in.wav roomy.wav {options}"));
    // In blocks of 512 or 1024 bytes: room for the output, but not for four bytes a sample.
    let mut command = folder.program("sh", "-c");
    command.arg(format!("ulimit -f 400; exec \"$0\" render in.wav tight.wav {options}"));
    ends_with(0, command.arg(env!("CARGO_BIN_EXE_fustft")));
    assert!(folder.read("tight.wav") == folder.read("roomy.wav"));
}
