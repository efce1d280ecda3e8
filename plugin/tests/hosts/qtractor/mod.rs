//! The CLAP in Qtractor, which neither restarts plugins nor calls them back. The checks are in checks.py.

use crate::support::screen::run_on_virtual_screen;
use crate::support::{paths, python};

#[test]
#[ignore = "needs the patches, Qtractor, jackd2, xvfb, openbox, xdotool and the fustft program"]
fn it_plays_switches_modes_resizes_and_comes_back_with_the_project() {
    run_on_virtual_screen(|| {
        let folder = tempfile::tempdir().unwrap();
        python::run("qtractor/checks.py", &[&paths::clap(), &paths::program()], folder.path());
    });
}
