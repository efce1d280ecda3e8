//! Sets `cfg(patched)` when xtask builds against the patched libraries, which offer a little more.

fn main() {
    println!("cargo::rerun-if-env-changed=FUSTFT_PATCHED");
    println!("cargo::rustc-check-cfg=cfg(patched)");
    if std::env::var_os("FUSTFT_PATCHED").is_some() {
        println!("cargo::rustc-cfg=patched");
    }
}
