name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  r:
    name: R ${{ matrix.r }} on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        r: ["4.2", release]
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
        with:
          # R on Windows is built with MinGW.
          targets: ${{ runner.os == 'Windows' && 'x86_64-pc-windows-gnu' || '' }}
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          r-version: ${{ matrix.r }}
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          # Tests skip what is missing, and not every suggested package builds on an old R.
          dependencies: '"hard"'
          extra-packages: >-
            any::rcmdcheck, any::knitr, any::rmarkdown, any::testthat, any::withr, any::bit64,
            any::data.table, any::haven, any::openssl, any::XML
            ${{ matrix.r == 'release' && ', any::arrow, any::rio' || '' }}
      - uses: r-lib/actions/check-r-package@v2
        env:
          _R_CHECK_FORCE_SUGGESTS_: false

  rust:
    name: Rust ${{ matrix.rust }}
    runs-on: ubuntu-latest
    strategy:
      matrix:
        rust: ["1.85", stable]
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ matrix.rust }}
      - run: cargo test --locked --manifest-path src/rust/Cargo.toml --package sdml --package sdml-formats

  wheel:
    name: Python wheel on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python python/build_backend.py
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out dist --manifest-path python/Cargo.toml
          manylinux: auto
      - run: pip install dist/*.whl --requirement python/requirements-dev.txt
      # These tests need no R.
      - run: pytest test_command.py test_readme.py::test_the_examples_of_the_manual
        working-directory: python/tests
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist
