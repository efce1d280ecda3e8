name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: 0
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          # The API check reads the first release.
          fetch-depth: 0
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - name: Test, with sound servers, plugin hosts and the bindings
        if: runner.os == 'Linux'
        run: scripts/test --all
      - name: Lint
        if: runner.os == 'Linux'
        run: |
          GOBIN=$PWD/target/actionlint/bin go install github.com/rhysd/actionlint/cmd/actionlint@v1.7.12
          scripts/lint
      - name: Test what needs nothing installed
        if: runner.os != 'Linux'
        run: cargo xtask patched test --workspace --exclude xtask --locked --no-fail-fast

  archive:
    if: startsWith(github.ref, 'refs/tags/')
    needs: test
    strategy:
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - if: runner.os == 'Linux'
        run: scripts/dist-linux
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - if: runner.os != 'Linux'
        run: cargo xtask dist ${{ runner.os == 'macOS' && '--universal' || '' }}
      - name: Make the Python wheel
        if: runner.os != 'Linux'
        run: >-
          pipx run maturin build --release --locked --manifest-path bindings/python/Cargo.toml --out target/dist
          ${{ runner.os == 'macOS' && '--target universal2-apple-darwin' || '' }}
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ runner.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
            target/dist/*.whl
          if-no-files-found: error

  release:
    needs: archive
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: archives
          merge-multiple: true
      - name: Attach the archives to the tag's release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          (cd archives && sha256sum fustft-* >SHA256SUMS)
          gh release view "$GITHUB_REF_NAME" >/dev/null 2>&1 ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" archives/* --clobber
