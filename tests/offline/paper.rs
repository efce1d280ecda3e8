//! The paper's tables, as the `paper` example computes them.

#[path = "../../examples/paper/tables.rs"]
mod tables;

use fustft::offline::Inverse;

use crate::support::*;

fn check_tables(signal: &[f64]) {
    for row in tables::table(signal, 0.0).unwrap() {
        let limit = if row.overlap == 8 { 1e-15 } else { 1e-13 };
        assert!(
            row.signal_error < limit && row.residual < 2e-15 && row.interior_residual < 1e-15,
            "{row:?}"
        );
    }
    for row in tables::table(signal, 1e-6).unwrap() {
        let is_consistent = row.overlap == 2 && row.inverse == Inverse::Periodic;
        let expected = if is_consistent { 0.0..1e-14 } else { 1e-5..1.0 };
        assert!(expected.contains(&row.interior_residual), "{} {row:?}", row.window_length);
    }
}

#[test]
fn the_tables_hold_on_noise() {
    check_tables(&noise(60_000, 1));
}

#[cfg(feature = "io")]
#[test]
#[ignore = "needs ../shared"]
fn shared_speech_gives_the_tables() {
    for name in ["u_german_blaukreuz", "m_vctk_p286", "f_libri4137"] {
        let mut reader =
            fustft::io::AudioReader::open(shared(&format!("audio/speech/{name}.flac"))).unwrap();
        check_tables(&reader.read_to_end().unwrap()[0]);
    }
}
