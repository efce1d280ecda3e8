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

# need_actionlint FOLDER
need_actionlint() {
  PATH=$PATH:$1/bin
  ! command -v actionlint >/dev/null || return 0
  if ! command -v micromamba >/dev/null; then
    echo "Install actionlint, or micromamba to get it from conda-forge" >&2
    exit 1
  fi
  micromamba create --yes --quiet --prefix "$1" --channel conda-forge actionlint >&2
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

# need_current_pipewire FOLDER
# Unpacks PipeWire 1.x and WirePlumber 0.5 from Debian 12's backports, and puts programs that run them in FOLDER/bin.
# Nothing is installed. Other systems have a current PipeWire of their own, and get an empty FOLDER/bin.
need_current_pipewire() {
  local folder=$1 mirror libraries package program
  [[ ! -d $folder/bin ]] || return 0
  rm -rf "$folder"
  mkdir -p "$folder"/{lists/partial,packages,root,new-bin}
  if grep -qx VERSION_CODENAME=bookworm /etc/os-release; then
    echo "Unpacking a current PipeWire into $folder" >&2
    as_root apt-get update -qq >&2 </dev/null || true
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' 'Origin: Debian' | sed -n 1p)
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm-backports main" >"$folder/sources.list"
    local apt=(apt-get -qq -o Dir::Etc::SourceList="$folder/sources.list" -o Dir::Etc::SourceParts=-
      -o Dir::State::Lists="$folder/lists" -o Dir::Cache="$folder" -o APT::Sandbox::User="$(id -un)")
    "${apt[@]}" update >&2
    (cd "$folder/packages" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" liblua5.4-0 libebur128-1 &&
      "${apt[@]}" -t bookworm-backports download pipewire{,-bin} wireplumber libpipewire-0.3-{0,modules} \
        libspa-0.2-modules libwireplumber-0.5-0) >&2
    for package in "$folder"/packages/*.deb; do dpkg -x "$package" "$folder/root"; done
    libraries=$(echo "$folder"/root/usr/lib/*-linux-gnu)
    for program in "$folder"/root/usr/bin/*; do
      printf '#!/usr/bin/env bash\nexec env LD_LIBRARY_PATH=%q PIPEWIRE_MODULE_DIR=%q SPA_PLUGIN_DIR=%q WIREPLUMBER_MODULE_DIR=%q XDG_DATA_DIRS=%q %q "$@"\n' \
        "$libraries"{,/pipewire-0.3,/spa-0.2,/wireplumber-0.5} "$folder/root/usr/share" "$program" >"$folder/new-bin/${program##*/}"
      chmod +x "$folder/new-bin/${program##*/}"
    done
  fi
  mv "$folder/new-bin" "$folder/bin"
}
