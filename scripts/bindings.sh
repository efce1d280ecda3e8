# Sourced by the bindings' scripts, in the checkout's root.

source scripts/packages.sh

# TypeScript, ESLint and Playwright, as package-lock.json pins them.
need_node_tools() {
  command -v npm >/dev/null || need_packages false nodejs npm
  [[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --no-audit --no-fund --loglevel error >&2
}

# Sets CHROMIUM, unless you have.
need_chromium() {
  [[ -n ${CHROMIUM:-} ]] || command -v chromium >/dev/null || need_packages false chromium
  CHROMIUM=${CHROMIUM:-$(command -v chromium)}
  export CHROMIUM
}
