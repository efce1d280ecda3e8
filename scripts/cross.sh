# Sourced by the check-* scripts, in the checkout's root: sets cargo up for another system.

source scripts/packages.sh

CROSS=$PWD/target/cross

# need_target TRIPLE
# From here on cargo builds in target/cross, and knows that target.
need_target() {
  need_cargo
  need_packages false build-essential
  export CARGO_TARGET_DIR=$CROSS CARGO_INCREMENTAL=0
  if [[ -d $(rustc --print target-libdir --target "$1") ]]; then
    return
  fi
  if [[ ! -d $CROSS/rust ]]; then
    rustup target add "$1" 2>/dev/null && return
    echo "rustup cannot add $1, so its standard library is built from Debian's source" >&2
    unpack_debian_rust
  fi
  export RUSTC=$CROSS/rust/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
  export LD_LIBRARY_PATH=$CROSS/rust/usr/lib/x86_64-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

depends_on() {
  apt-cache depends "$1" | awk -v prefix="$2" '$1 == "Depends:" && index($2, prefix) == 1 { print $2 }'
}

# Unpacked and not installed: in /usr/bin it would compete with the user's own Rust.
unpack_debian_rust() {
  local staging=$CROSS/rust.partial runtime package
  apt-cache show rustc-web >/dev/null 2>&1 || as_root apt-get update -qq
  runtime=$(depends_on libstd-rust-web-dev libstd-rust)
  need_packages false "$(depends_on "$runtime" libllvm)"
  rm -rf "$staging"
  mkdir -p "$staging"
  (cd "$staging" && apt-get download -qq rustc-web rust-web-src libstd-rust-web-dev "$runtime")
  for package in "$staging"/*.deb; do
    dpkg-deb --extract "$package" "$staging"
    rm "$package"
  done
  mv "$staging" "$CROSS/rust"
}

# Sets XTASK. Call it before need_target, so that it shares the work of the ordinary builds.
build_xtask() {
  need_cargo
  cargo build --package xtask --locked
  # shellcheck disable=SC2034
  XTASK=${CARGO_TARGET_DIR:-target}/debug/xtask
}

# Runs a cargo command, and fails if that warns about a file of this checkout.
deny_warnings() {
  local log=$CROSS/last.log
  mkdir -p "$CROSS"
  "$@" --message-format short 2>&1 | tee "$log"
  ! grep -qE '^(src|plugin|xtask|tests|examples|benches)/[^ ]*: warning' "$log"
}
