# Makes a minimal Debian system in a folder, and runs commands in it. It needs root and needs.sh.

# make_debian_root SUITE FOLDER   Does nothing if the folder is already made.
make_debian_root() {
  [ ! -e "$2/.complete" ] || return 0
  need debootstrap=debootstrap unshare=util-linux
  apt-get update -qq
  # shellcheck disable=SC2016 # apt fills in the field.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
  if [ -z "$mirror" ]; then
    echo "The machine's apt settings name no Debian mirror." >&2
    exit 1
  fi
  mkdir -p "$2"
  debootstrap --variant=minbase "$1" "$2" "$mirror" >/dev/null
  touch "$2/.complete"
}

# in_root FOLDER COMMAND...   The mounts are private to the command, so they end with it.
in_root() {
  cp /etc/resolv.conf /etc/hosts "$1/etc"
  # shellcheck disable=SC2016 # The inner shell expands these.
  unshare --mount sh -c 'mount -t proc proc "$1/proc" && mount --rbind /dev "$1/dev" && exec chroot "$@"' sh "$1" \
    env -i HOME=/root LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive \
    sh -c 'shift; exec "$@"' sh "$@"
}

# install_in_root FOLDER PACKAGE...
install_in_root() {
  system=$1
  shift
  # The folder treats the mirror as the machine does: the same proxy, and the same checks of its dates.
  apt-config dump | grep -iE '^Acquire::(https?::Proxy|Check-Valid-Until|Check-Date)' \
    >"$system/etc/apt/apt.conf.d/mirror" || true
  in_root "$system" apt-get update -qq
  in_root "$system" apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}
