//! Opens the plugin's editor on X11 while a file loops through it, unheard.
//!
//!     cargo run -p fustft-plugin --example preview -- FLOAT.wav denoise.enabled=on eq.band1.enabled=on

#[cfg(target_os = "linux")]
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/hosts/support/mod.rs"]
mod support;

#[cfg(target_os = "linux")]
fn main() {
    use support::{Host, Layout, signal, window::Window};

    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((file, settings)) = arguments.split_first() else {
        return eprintln!(
            "usage: preview FILE [--sidechain FILE] [ID=VALUE]...   (WAV files of 32-bit floats)"
        );
    };
    let (sidechain, settings) = match settings {
        [option, file, rest @ ..] if option == "--sidechain" => (Some(file), rest),
        _ => (None, settings),
    };
    let settings: Vec<_> =
        settings.iter().map(|pair| pair.split_once('=').expect("ID=VALUE")).collect();
    let (audio, rate_hz) = signal::read_wav(file.as_ref());
    let layout = match audio.len() {
        1 => Layout::Mono,
        2 => Layout::Stereo,
        channels => Layout::Wide(channels),
    };
    let mut window = Window::open(Host::start(layout, rate_hz.into(), &settings), audio);
    window.sidechain = sidechain.map(|file| {
        let (key, length) = (signal::read_wav(file.as_ref()).0, window.audio[0].len());
        let looped = |channel: &Vec<f32>| channel.iter().copied().cycle().take(length).collect();
        key.iter().cycle().take(layout.channels().min(2)).map(looped).collect()
    });
    loop {
        window.run_for(1.0);
    }
}

#[cfg(not(target_os = "linux"))]
fn main() {
    eprintln!("The preview needs Linux with X11.");
}
