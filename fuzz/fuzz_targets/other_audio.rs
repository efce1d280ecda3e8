//! Format detection, and our code around symphonia: size repair, edit lists, Opus headers, tags.
#![no_main]

use std::panic::{set_hook, take_hook};

/// The reader turns a panic inside a decoder into an error, so only our own count as crashes.
fn pass_over_decoder_panics() {
    let crash = take_hook();
    set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        if file.contains("symphonia") || file.contains("opus-pure") {
            eprintln!("a decoder {panic}");
        } else {
            crash(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: pass_over_decoder_panics(), |bytes: &[u8]| {
    fustft_fuzz::read_audio(bytes);
});
