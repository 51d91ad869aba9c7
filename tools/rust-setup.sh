# Shared by configure and configure.win: finds a recent cargo and writes the Makevars file.

fail() {
  {
    echo "ERROR: $1"
    echo "StatDataML is written in Rust, and needs cargo and rustc $needed or later to install."
    echo "Get them with rustup (https://rustup.rs), or run 'rustup update' if you have it,"
    echo "and then install the package again."
  } >&2
  exit 1
}

needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)
# rustup's folder is often missing from the PATH of a graphical R session.
rustup_bin="${CARGO_HOME:-$HOME/.cargo}/bin"
PATH="$PATH:$rustup_bin"

cargo --version 2>/dev/null || fail "cargo was not found."
rustc --version 2>/dev/null || fail "rustc was not found."
found=$(rustc --version | cut -d ' ' -f 2)
if [ "$(echo "$found" | cut -d . -f 2)" -lt "${needed#*.}" ]; then
  fail "rustc $found is too old."
fi

# write_makevars FILE SYSTEM_LIBRARIES [RUST_TARGET] [VARIABLES_FOR_CARGO]
write_makevars() {
  sed -e "s|@SYSTEM_LIBS@|$2|" -e "s|@RUST_TARGET@|${3:-}|" -e "s|@CARGO_VARIABLES@|${4:-}|" \
    -e "s|@CARGO_BIN@|$(dirname "$(command -v cargo)")|" src/Makevars.in >"$1"
}
