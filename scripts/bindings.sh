# Sourced by the bindings' scripts, in the checkout's root.

source scripts/packages.sh

# Puts the tools that bindings/package-lock.json pins first on the PATH.
need_node_tools() {
  command -v npm >/dev/null || need_packages false nodejs npm
  [[ bindings/node_modules/.package-lock.json -nt bindings/package-lock.json ]] ||
    npm ci --prefix bindings --no-audit --no-fund --loglevel error >&2
  PATH=$PWD/bindings/node_modules/.bin:$PATH
}

# Sets CHROMIUM, unless you have.
need_chromium() {
  [[ -n ${CHROMIUM:-} ]] || command -v chromium >/dev/null || need_packages false chromium
  CHROMIUM=${CHROMIUM:-$(command -v chromium)}
  export CHROMIUM
}

# Sets FIREFOX, unless you have.
need_firefox() {
  [[ -n ${FIREFOX:-} ]] || command -v firefox >/dev/null || need_packages false firefox-esr
  FIREFOX=${FIREFOX:-$(command -v firefox)}
  export FIREFOX
}
