//! Files as real programs save them, against libsndfile and ffmpeg.

use std::path::Path;

use crate::support::*;

/// The files that are broken or exotic, and what the message must name.
const REFUSED: [(&str, &str); 3] = [
    ("early-eof-no-data", "before its data"),
    ("incomplete-chunk", "before its data"),
    ("pcmwaveformat-24bit-4byte", "ambiguous"),
];
/// Integers so wide that only SciPy reads them.
const WIDE: [&str; 4] = ["36bit", "45bit", "53bit", "5S-64bit"];
const SCIPY: &str = "import sys, scipy.io.wavfile as wav; \
                     sys.stdout.buffer.write((wav.read('in')[1] / 2.0**63).tobytes())";
const WARNED: [&str; 3] = ["early-eof.wav", "inconsistent", "waveformatextensible-24bit-4byte"];

const LIBSNDFILE: &str =
    "import sys, soundfile; sys.stdout.buffer.write(soundfile.read('in')[0].tobytes())";

#[test]
#[ignore = "needs ../shared"]
fn shared_formats_render_to_the_samples_that_other_readers_give() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/formats");
    let groups = root.read_dir().unwrap().filter_map(|group| group.unwrap().path().read_dir().ok());
    let files: Vec<_> = groups.flatten().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 62);

    for path in files {
        let name = path.file_name().unwrap().to_str().unwrap();
        let folder = Folder::with("in", &std::fs::read(&path).unwrap());
        if let Some((_, cause)) = REFUSED.iter().find(|(part, _)| name.contains(part)) {
            assert_says(folder.expect(1, "render in out.wav --preset flat"), cause);
            assert_eq!(folder.names(), ["in"]);
            continue;
        }
        let messages = folder.run("render in out.wav --preset flat");
        assert_eq!(
            messages.contains("warning"),
            WARNED.iter().any(|part| name.contains(part)),
            "{name}: {messages}"
        );

        let script = if WIDE.iter().any(|part| name.contains(part)) { SCIPY } else { LIBSNDFILE };
        let libsndfile = folder.program("python3", "-c").arg(script).output().unwrap();
        assert!(!stderr(&libsndfile).contains("ModuleNotFound"), "pip install soundfile");
        let mut expected = if libsndfile.status.success() && !name.contains("adpcm") {
            floats(&libsndfile.stdout)
        } else {
            floats(&folder.ffmpeg("-i in -f f64le -"))
        };
        if name.ends_with(".m4a") {
            // ffmpeg leaves the padding at the end, though the container states one second.
            expected.truncate(48_000);
        }
        let output = folder.decode("out.wav");
        assert_eq!(output.interleaved().len(), expected.len(), "{name}");
        let tolerance = match path.extension().unwrap().to_str().unwrap() {
            "mp3" | "ogg" | "m4a" | "opus" => 1e-4,
            _ if output.spec.format.is_float() => {
                1e-6 * largest_difference(&expected, &vec![0.0; expected.len()])
            }
            _ => 0.0,
        };
        let error = largest_difference(&output.interleaved(), &expected);
        assert!(error <= tolerance, "{name}: {error}");
    }
}
