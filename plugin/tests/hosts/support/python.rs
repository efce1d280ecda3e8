//! Runs the checks that are written in Python.

use std::env;
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

/// Runs a script of the tests in a folder. `PYTHON` names an interpreter that has pedalboard and NumPy.
pub fn run(script: &str, arguments: &[&dyn AsRef<OsStr>], folder: &Path) {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hosts");
    let result = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()))
        .arg(tests.join(script))
        .env("PYTHONPATH", tests.join("support"))
        .env("PYTHONDONTWRITEBYTECODE", "1")
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    print!("{}", String::from_utf8_lossy(&result.stdout));
    assert!(
        result.status.success(),
        "{}\n{}",
        result.status,
        String::from_utf8_lossy(&result.stderr)
    );
}
