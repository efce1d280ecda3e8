//! Spectrogram files that are edited, damaged or absurd.

use fustft::offline::{Inverse, Spectrogram};
use fustft::{TransformType, Window};

use super::Folder;
use crate::support::*;

const SYNTHESIZE: &str = "synthesize a.npy out.wav";
/// The fixture's header is this long.
const HEADER_BYTES: usize = 128;

fn array(header: &str, values: &[C]) -> Vec<u8> {
    let mut bytes =
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
            .concat();
    bytes.extend(values.iter().flat_map(|value| [value.re, value.im]).flat_map(f64::to_le_bytes));
    bytes
}

fn header(shape: &str) -> String {
    format!("{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}, }}\n")
}

fn set(folder: &Folder, key: &str, value: impl Into<serde_json::Value>) {
    let mut settings: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    settings[key] = value.into();
    folder.write("a.json", settings.to_string());
}

#[test]
fn each_option_picks_its_own_inverse_of_an_edited_array() {
    let folder = Folder::with_fixture();
    set(&folder, "channels", 1);
    set(&folder, "samples", 600);
    let mut spectrogram =
        Spectrogram::<f64>::zeros(plan(TransformType::III, Window::Hann, 16, 5), 600).unwrap();
    spectrogram.values_mut().copy_from_slice(&complex_noise(123 * 5, 1));
    folder.write("a.npy", array(&header("(1, 123, 5)"), spectrogram.values()));
    let [standard, periodic, near, far] = ["", "--periodic", "--look-ahead 0", "--look-ahead 30"]
        .map(|option| {
            folder.succeeds(&format!("{SYNTHESIZE} --force --format f64 {option}"));
            folder.audio("out.wav").remove(0)
        });
    assert_eq!(standard, spectrogram.invert().unwrap());
    assert_eq!(periodic, spectrogram.invert_with(Inverse::Periodic).unwrap());
    assert!(max_error(&standard, &periodic) > 1e-3);
    assert!(max_error(&near[250..350], &standard[250..350]) > 1e-3);
    assert!(max_error(&far[250..350], &standard[250..350]) < 1e-12);
}

#[test]
fn absurd_arrays_are_refused_from_their_headers() {
    let folder = Folder::with_fixture();
    let nested = format!("{}1{}", "(".repeat(4000), ")".repeat(4000));
    let mut poisoned = vec![C::ZERO; 70];
    poisoned[41].im = f64::NAN;
    for (bytes, message) in [
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff{".to_vec(), "claims to be 4294967295 bytes"),
        (b"RIFF....WAVE".to_vec(), "not a NumPy array"),
        (array(&header("(2, 8, 5)"), &[]), "(2, 8, 5), but its settings call for (2, 7, 5)"),
        (array(&header("(7, 5)"), &[]), "(7, 5), but its settings call for (2, 7, 5)"),
        (array(&header("(99999999999, 99999999999, 0)"), &[]), "impossible shape"),
        (array(&header("(2, -7, 5)"), &[]), "impossible shape"),
        (array(&header(&nested), &[]), "not a plain array"),
        (array(&header("(2, 7, 5)").replace("<c16", "|O"), &[]), "not complex64"),
        (array(&header("(2, 7, 5)").replace("<c16", "<U9999999999999999999"), &[]), "a.npy"),
        (array(&header("(2, 7, 5)"), &[C::ZERO; 69]), "holds 69 of its 70 values"),
        (array(&header("(2, 7, 5)"), &poisoned), "[1, 1, 1]"),
    ] {
        folder.write("a.npy", bytes);
        folder.fails(SYNTHESIZE, 1, message);
    }

    // Both files agree on petabytes that are not there.
    set(&folder, "samples", 5_000_000_000_000_000_u64);
    folder.write("a.npy", array(&header("(2, 1000000000000003, 5)"), &[]));
    folder.fails(SYNTHESIZE, 1, "cut short");
}

#[test]
fn absurd_settings_are_refused() {
    for (key, value, message) in [
        ("format_version", 2, "needs a newer release"),
        ("channels", 0, "channels must be"),
        ("channels", 1 << 40, "channels must be"),
        ("sample_rate_hz", 0, "sample_rate_hz"),
        ("samples", u64::MAX, "its settings call for"),
        ("window_length", 1 << 40, "window length"),
        ("hop", 0, "hop 0"),
        ("zero_padding", 1 << 40, "only type stft"),
    ] {
        let folder = Folder::with_fixture();
        set(&folder, key, value);
        folder.fails(SYNTHESIZE, 1, message);
    }
}

#[test]
fn a_truncated_file_is_always_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["a.npy", "a.json"] {
        let folder = Folder::with_fixture();
        let whole = folder.read(name);
        let cuts = std::iter::repeat_with(|| random.usize(..whole.len() - 1)).take(40);
        for len in (0..14).chain(cuts) {
            folder.write(name, &whole[..len]);
            folder.fails(SYNTHESIZE, 1, name);
        }
    }
}

#[test]
fn an_altered_file_gives_finite_audio_or_an_error() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut outcomes = [0, 0];
    for (name, reach) in [("a.npy", HEADER_BYTES), ("a.npy", usize::MAX), ("a.json", usize::MAX)] {
        let folder = Folder::with_fixture();
        let whole = folder.read(name);
        for _ in 0..100 {
            let mut altered = whole.clone();
            for _ in 0..random.usize(1..4) {
                let byte = if random.bool() {
                    random.u8(..)
                } else {
                    *random.choice(b"0199(),:'\"-e ").unwrap()
                };
                altered[random.usize(..reach.min(whole.len()))] = byte;
            }
            folder.write(name, &altered);
            let output = folder.fustft(SYNTHESIZE).arg("--force").output().unwrap();
            match output.status.code() {
                Some(0) => assert!(folder.audio("out.wav").concat().iter().all(|x| x.is_finite())),
                Some(1) => assert!(output.stderr.starts_with(b"fustft: cannot")),
                _ => panic!("{output:?} for {}", altered.escape_ascii()),
            }
            outcomes[usize::from(output.status.success())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}
