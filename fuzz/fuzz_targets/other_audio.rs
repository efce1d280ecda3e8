//! Format detection, and our code around symphonia: size repair, edit lists, Opus headers, tags.
#![no_main]

libfuzzer_sys::fuzz_target!(init: fustft_fuzz::pass_over_decoder_panics(), |bytes: &[u8]| {
    fustft_fuzz::read_audio(bytes);
});
