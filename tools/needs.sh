# Shared by the scripts in this folder: finds what they need, and installs it on Debian.

root=$(cd "$(dirname "$0")/.." && pwd)
PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
# Keeps compiled crates between runs, outside the folders that R packs and cleans.
export SDML_TARGET_DIR="${SDML_TARGET_DIR:-$root/.build/target}"
export CARGO_TARGET_DIR="$SDML_TARGET_DIR"
# The R packages whose tests tools/test leaves to tools/test-current-r.
export not_in_debian="arrow|duckdb|RMariaDB"

is_present() {
  case $1 in
  R:*) Rscript -e "quit(status = !nzchar(system.file(package = '${1#R:}')))" >/dev/null 2>&1 ;;
  file:*) [ -e "${1#file:}" ] ;;
  *) command -v "$1" >/dev/null 2>&1 ;;
  esac
}

# need WHAT=DEBIAN_PACKAGE...   WHAT is a command, R:package or file:path.
need() {
  missing="" packages=""
  for item in "$@"; do
    if ! is_present "${item%=*}"; then
      missing="$missing ${item%=*}"
      case "$packages " in *" ${item#*=} "*) ;; *) packages="$packages ${item#*=}" ;; esac
    fi
  done
  [ -n "$missing" ] || return 0

  as_root=""
  [ "$(id -u)" -eq 0 ] || as_root=sudo
  if ! is_present apt-get || ! is_present "${as_root:-env}"; then
    echo "Please install:$missing (R: marks an R package; on Debian they are:$packages)" >&2
    exit 1
  fi
  echo "Installing Debian packages:$packages"
  $as_root apt-get update -qq
  # shellcheck disable=SC2086 # One word for each package.
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages >/dev/null
}

need_cargo() {
  if ! is_present cargo; then
    echo "Please install cargo and rustc 1.85 or later, with rustup (https://rustup.rs)." >&2
    exit 1
  fi
}

need_r() {
  need_cargo
  need R=r-base-dev make=r-base-dev g++=r-base-dev
  # R alone, as other packages pull it in, lacks the libraries that linking needs.
  if is_present dpkg && dpkg -s r-base-core >/dev/null 2>&1; then
    need file:/var/lib/dpkg/info/r-base-dev.list=r-base-dev
  fi
}

need_vignette_tools() {
  need R:knitr=r-cran-knitr R:rmarkdown=r-cran-rmarkdown pandoc=pandoc
}

need_check_tools() {
  need_r
  need_vignette_tools
  need R:codetools=r-cran-codetools R:testthat=r-cran-testthat R:withr=r-cran-withr R:XML=r-cran-xml R:bit64=r-cran-bit64 \
    R:data.table=r-cran-data.table R:haven=r-cran-haven R:tibble=r-cran-tibble R:xts=r-cran-xts \
    R:ggplot2=r-cran-ggplot2 R:igraph=r-cran-igraph R:lme4=r-cran-lme4 R:memoise=r-cran-memoise R:dplyr=r-cran-dplyr \
    R:R6=r-cran-r6 R:scales=r-cran-scales R:rlang=r-cran-rlang R:lubridate=r-cran-lubridate R:sf=r-cran-sf R:zoo=r-cran-zoo \
    R:curl=r-cran-curl python3=python3 R:forcats=r-cran-forcats R:units=r-cran-units R:openssl=r-cran-openssl \
    R:RSQLite=r-cran-rsqlite R:RPostgreSQL=r-cran-rpostgresql R:readxl=r-cran-readxl R:openxlsx=r-cran-openxlsx \
    R:rio=r-cran-rio R:RMySQL=r-cran-rmysql mariadb=mariadb-server pg_ctlcluster=postgresql xmlsec1=xmlsec1 pspp-convert=pspp setfacl=acl setfattr=attr strace=strace \
    xmllint=libxml2-utils ssconvert=gnumeric octave-cli=octave mkoctfile=octave-dev qpdf=qpdf xz=xz-utils zip=zip zstd=zstd
}

# Makes $venv, a Python environment that has the tools and packages for testing.
need_python() {
  need_cargo
  need python3=python3 cc=gcc
  python3 -c 'import ensurepip' 2>/dev/null || need file:/var/lib/dpkg/info/python3-venv.list=python3-venv
  venv="$root/.build/venv"
  [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check --requirement "$root/python/requirements-dev.txt"
}

# install_python_package   Into $venv. With a folder of its own, cargo can build it while it builds for R.
install_python_package() {
  CARGO_TARGET_DIR="$SDML_TARGET_DIR/python" "$venv/bin/pip" install --quiet --disable-pip-version-check "$root/python"
}

# Makes $scratch, an empty folder that goes when the script ends.
make_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
}

# example_in README LANGUAGE   The first block of code in that language that prints something.
example_in() {
  awk -v start="\`\`\`$2" '
    $0 == start { block = ""; inside = 1; next }
    inside && /^```/ { if (block ~ /\n#>/) { printf "%s", block; exit } inside = 0 }
    inside { block = block $0 "\n" }' "$root/$1"
}

# copy_sources DIR   Copies the package without what has been built, which R would copy too.
copy_sources() {
  mkdir -p "$1"
  tar -cf - -C "$root" --exclude=./.build --exclude=./.git --exclude=./src/rust/target \
    --exclude=./src/rust/fuzz --exclude=./python --exclude='*.tar.gz' --exclude='*.o' --exclude='*.so' . | tar -xf - -C "$1"
}
