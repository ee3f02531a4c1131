# shellcheck shell=sh
# What the scripts here ask of apt and of the compiler.

has() { command -v "$1" >/dev/null; }

# CXX and CPPFLAGS are lists of words.
# shellcheck disable=SC2086
has_compiler() { ${CXX:-c++} --version >/dev/null 2>&1; }

# The compiler knows best where it looks. Until there is one, the usual places must do.
# shellcheck disable=SC2086
has_header() {
  if has_compiler; then
    printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" |
      ${CXX:-c++} ${CPPFLAGS:-} -E -x c++ - >/dev/null 2>&1
  else
    first_of /usr/include/"$1" /usr/local/include/"$1" /usr/include/*-linux-*/"$1" >/dev/null
  fi
}

# shellcheck disable=SC2086
has_library() {
  if has_compiler; then
    [ -e "$(${CXX:-c++} -print-file-name="$1")" ]
  else
    first_of /usr/lib*/"$1" /usr/local/lib*/"$1" /usr/lib/*-linux-*/"$1" >/dev/null
  fi
}

first_of() {
  for candidate; do
    [ ! -e "$candidate" ] || { echo "$candidate" && return; }
  done
  return 1
}

can_be_root() { [ "$(id -u)" -eq 0 ] || has sudo; }

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

apt_update() { as_root apt-get update -qq || true; } # one unreachable source need not stop the rest

apt_install() {
  echo "Installing Debian packages$([ "$(id -u)" -eq 0 ] || echo ' with sudo'): $*"
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq -o DPkg::Lock::Timeout=120 --no-install-recommends "$@" >/dev/null
}

# The archives that this machine's apt uses, those named like Debian's own first.
mirrors() {
  # shellcheck disable=SC2016
  apt-get indextargets --no-release-info --format '$(REPO_URI) $(COMPONENT)' 2>/dev/null |
    awk '$2 == "main" && $1 !~ /security\/?$/ && !seen[$1]++ { print ($1 ~ /\/debian\/?$/ ? 0 : 1), $1 }' |
    sort -s -k 1,1 | cut -d ' ' -f 2
}

# apt, with the machine's proxies and logins, but with none of its sources, lists, pins or hooks.
own_apt() {
  apt-get -qq -c "$state/apt.conf" -o Dir::Etc::SourceList="$state/sources.list" \
    -o Dir::Etc::SourceParts=/dev/null -o Dir::Etc::Preferences=/dev/null \
    -o Dir::Etc::PreferencesParts=/dev/null -o Dir::State::Lists="$state/lists" \
    -o Dir::State::status=/dev/null -o Dir::Cache="$state/cache" -o APT::Default-Release= \
    -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
    -o Acquire::Languages=none -o Acquire::AllowInsecureRepositories=false \
    -o APT::Get::AllowUnauthenticated=false "$@"
}

# Usage: unpack_debian_12 FOLDER ARCHITECTURE PACKAGE...
unpack_debian_12() (
  folder=$1 architecture=$2
  shift 2
  state=$(mktemp -d) || exit
  trap 'rm -rf "$state"' EXIT
  chmod 755 "$state"
  mkdir -p "$state/lists/partial" "$state/cache/archives/partial" "$state/debs" "${folder%/*}"
  [ "$(id -u)" -ne 0 ] || chown _apt "$state/debs" 2>/dev/null || true # root's apt downloads as _apt
  printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$state/apt.conf"
  for mirror in $(mirrors); do
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm main" >"$state/sources.list"
    (own_apt update && cd "$state/debs" && own_apt download "$@") || continue
    for package in "$state"/debs/*.deb; do dpkg-deb --extract "$package" "$state/files" || exit; done
    rm -rf "$folder.partial"
    cp -R "$state/files" "$folder.partial" && mv "$folder.partial" "$folder"
    exit
  done
  exit 1
)
