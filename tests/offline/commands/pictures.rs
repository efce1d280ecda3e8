//! Where sounds land in the picture, and how bright.

use std::f64::consts::TAU;

use super::Folder;

/// The plotted area of a picture of 600 by 300, with each pixel's brightness.
struct Plot(Vec<Vec<u32>>);

const WIDTH: usize = 412;
const HEIGHT: usize = 216;

fn brightness(color: &[u8]) -> u32 {
    color.iter().map(|&part| u32::from(part)).sum()
}

impl Plot {
    fn draw(folder: &Folder, options: &str) -> Self {
        let file = folder
            .succeeds(&format!("spectrogram in.wav - --width 600 --height 300 {options}"))
            .stdout;
        let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
        let mut pixels = vec![0; 3 * 600 * 300];
        assert_eq!(reader.next_frame(&mut pixels).unwrap().width, 600);
        let row = |row: &[u8]| row.chunks(3).skip(88).take(WIDTH).map(brightness).collect();
        Self(pixels.chunks(3 * 600).skip(34).take(HEIGHT).rev().map(row).collect())
    }

    fn middle_column(&self) -> Vec<u32> {
        self.0.iter().map(|row| row[WIDTH / 2]).collect()
    }
}

/// The middle of the brightest stretch, as a fraction of the length.
fn peak(line: &[u32]) -> f64 {
    let is_brightest = |value: &u32| Some(value) == line.iter().max();
    let (first, last) =
        (line.iter().position(is_brightest).unwrap(), line.iter().rposition(is_brightest).unwrap());
    (first + last + 1) as f64 / (2 * line.len()) as f64
}

fn tone(hz: f64, amplitude: f64) -> Vec<f64> {
    (0..8000).map(|n| amplitude * (TAU * hz * f64::from(n) / 8000.0).sin()).collect()
}

const SOURCES: [&str; 11] = [
    "--type 1",
    "--type 2",
    "--type 3",
    "--type stft --window-length 511",
    "--zero-padding 1000",
    "--half-bin-shift",
    "--method fft",
    "--method chirp-z",
    "--method direct --hop 64",
    "--method recursive --window-length 128",
    "--step 0.02,0.005,0.001",
];

#[test]
fn a_tone_is_at_its_frequency_on_both_axes_with_every_method() {
    let folder = Folder::with_audio(&[tone(1000.0, 0.5)], 8000);
    for source in SOURCES {
        for (view, expected) in
            [("", 0.25), ("--low 500 --high 2000 --axis log", 0.5), ("--low 200 --high 1200", 0.8)]
        {
            let found = peak(
                &Plot::draw(&folder, &format!("{source} {view} --from 0.4 --to 0.6"))
                    .middle_column(),
            );
            assert!((found - expected).abs() < 0.02, "{source} {view}: {found}");
        }
    }
}

#[test]
fn a_click_is_at_its_time_with_every_method() {
    let mut click = vec![0.0; 16_000];
    click[12_000] = 1.0;
    let folder = Folder::with_audio(&[click], 8000);
    for source in SOURCES {
        for (view, expected) in [("", 0.75), ("--from 1.4 --to 1.9", 0.2)] {
            let found = peak(&Plot::draw(&folder, &format!("{source} {view}")).0[HEIGHT / 2]);
            assert!((found - expected).abs() < 0.015, "{source} {view}: {found}");
        }
    }
}

#[test]
fn a_click_survives_when_thousands_of_frames_share_the_pixels() {
    let mut click = vec![0.0; 400_000];
    click[123_457] = 1.0;
    let plot = Plot::draw(&Folder::with_audio(&[click], 8000), "--window-length 32 --hop 8");
    assert!((peak(&plot.0[HEIGHT / 2]) - 123_457.0 / 400_000.0).abs() < 0.003);
}

#[test]
fn the_colour_gives_the_level_in_dbfs_and_channels_do_not_cancel() {
    let folder =
        Folder::with_audio(&[tone(1000.0, 0.1), tone(1000.0, -0.1), tone(3000.0, 0.01)], 8000);
    let expected = brightness(&colorous::VIRIDIS.eval_continuous(0.5).as_array());
    for source in ["--type 1", "--type stft"] {
        let column =
            Plot::draw(&folder, &format!("{source} --top -10 --range 20 --colors viridis"))
                .middle_column();
        let found = column[HEIGHT / 4 - 1..=HEIGHT / 4].iter().max().unwrap();
        assert!(found.abs_diff(expected) < 4, "{source}: {found} for {expected}");
    }
    assert!((peak(&Plot::draw(&folder, "--channel 3").middle_column()) - 0.75).abs() < 0.01);
}

#[test]
fn silence_and_a_single_sample_are_drawn() {
    let darkest = brightness(&colorous::MAGMA.eval_continuous(0.0).as_array());
    for source in ["", "--type stft"] {
        let silence = Plot::draw(&Folder::with_audio(&[vec![0.0; 100]], 8000), source);
        assert!(silence.0.concat().iter().all(|&pixel| pixel == darkest));
        let sample = Plot::draw(&Folder::with_audio(&[vec![1.0]], 8000), source);
        assert!(sample.0.concat().iter().all(|&pixel| pixel > darkest));
    }
}

#[test]
fn wrong_usage_is_named() {
    let folder = Folder::with_audio(&[tone(1000.0, 0.5)], 8000);
    for (options, message) in [
        ("--from 2", "before the end, at 1.000 s"),
        ("--from -1", "0 or more"),
        ("--low 5000", "below the highest frequency, 4000 Hz"),
        ("--axis log --low 0", "logarithmic"),
        ("--channel 2", "no channel 2"),
        ("--type 2 --method direct", "--method needs --type stft"),
        ("--method recursive --window hann", "rectangular"),
        ("--step 0.01,0.1", "finer"),
        ("--width 100000", "8192"),
    ] {
        folder.fails(&format!("spectrogram in.wav out.png {options}"), 2, message);
    }
    folder.fails("spectrogram out.png in.wav --force", 2, "must end in .png");
    folder.succeeds("spectrogram in.wav out.png");
    folder.fails("spectrogram in.wav out.png", 1, "already exists");
    Folder::with_audio(&[vec![]], 8000).fails("spectrogram in.wav out.png", 1, "no audio");
}

#[test]
fn an_excerpt_looks_the_same_wherever_it_lies_in_the_file() {
    let burst = |n: usize| f64::from((n / 400).is_multiple_of(2)) * (0.7 * n as f64).sin() / 2.0;
    let sound: Vec<_> = (0..8000).map(burst).collect();
    for source in ["--type 3 --window-length 128 --hop 25", "--method fft --window-length 128"] {
        let [early, late] = [1, 9].map(|start_s| {
            let audio = [vec![0.0; 8000 * start_s], sound.clone(), vec![0.0; 8000]].concat();
            let view = format!("--from {start_s}.25 --to 0:0{start_s}.75 {source}");
            Plot::draw(&Folder::with_audio(&[audio], 8000), &view)
        });
        let differing =
            early.0.iter().flatten().zip(late.0.iter().flatten()).filter(|(a, b)| a != b);
        let pixels = early.0.iter().flatten().count();
        assert!(differing.count() < pixels / 20, "{source}");
        assert!(early.0.iter().flatten().any(|pixel| *pixel != early.0[0][0]));
    }
}
