# Sourced by the other scripts: finds Rust, and installs the system packages that are missing.

BUILD_PACKAGES=(build-essential pkg-config libasound2-dev)

need_cargo() {
  command -v cargo >/dev/null || PATH=$PATH:$HOME/.cargo/bin
  if ! command -v cargo >/dev/null; then
    echo "Rust is not installed: see https://rustup.rs" >&2
    exit 1
  fi
}

# need_packages PROBE PACKAGE...
# The names are Debian's. Elsewhere they are only listed, and only if the command PROBE fails.
need_packages() {
  local probe=$1 package missing=() as_root=()
  shift
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    "$probe" >/dev/null 2>&1 || echo "Install your system's equivalents of these Debian packages, if this fails: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing system packages: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null || true
  # --no-remove: a desktop's own sound server is never displaced.
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}" >&2 </dev/null
}

can_build() {
  [[ $(uname) != Linux ]] || pkg-config --exists alsa
}
