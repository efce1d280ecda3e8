//! WAV, RF64 and RIFX, with their metadata.
#![no_main]

libfuzzer_sys::fuzz_target!(init: fustft_fuzz::pass_over_decoder_panics(), |bytes: &[u8]| {
    if bytes.get(8..12) == Some(b"WAVE") {
        fustft_fuzz::read_audio(bytes);
    }
});
