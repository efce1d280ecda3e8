# Sourced by the other scripts: finds Rust, and installs the system packages that are missing.

# shellcheck disable=SC2034
BUILD_PACKAGES=(build-essential pkg-config libasound2-dev)

need_cargo() {
  # rustup's goes first: a distribution's own Rust is often too old.
  local rustup_bin=${CARGO_HOME:-$HOME/.cargo}/bin
  [[ ! -x $rustup_bin/cargo ]] || PATH=$rustup_bin:$PATH
  if ! command -v cargo >/dev/null; then
    echo "Rust is not installed: see https://rustup.rs" >&2
    exit 1
  fi
}

# need_packages PROBE PACKAGE...
# The names are Debian's. Elsewhere they are only listed, and only if the command PROBE fails.
need_packages() {
  local probe=$1 package missing=()
  shift
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    "$probe" >/dev/null 2>&1 || echo "Install your system's equivalents of these Debian packages, if this fails: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  echo "Installing system packages: ${missing[*]}" >&2
  as_root apt-get update -qq >&2 </dev/null || true
  # --no-remove: a desktop's own sound server is never displaced.
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 \
    install -y -qq --no-install-recommends --no-remove "${missing[@]}" >&2 </dev/null
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

can_build() {
  [[ $(uname) != Linux ]] || pkg-config --exists alsa
}

# need_python FOLDER PACKAGE...
# Puts a virtual environment with these packages first on the PATH.
need_python() {
  local venv=$1 package
  shift
  [[ -x $venv/bin/python3 ]] || python3 -m venv "$venv"
  for package in "$@"; do
    if ! compgen -G "$venv/lib/python*/site-packages/$package-*.dist-info" >/dev/null; then
      echo "Installing Python packages into $venv: $*" >&2
      "$venv/bin/python3" -m pip install --quiet --disable-pip-version-check "$@"
      break
    fi
  done
  PATH=$venv/bin:$PATH
}
