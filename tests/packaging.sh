#!/bin/sh
# Installs the project in one way, deletes the tree that it was built in, and uses it.
# Usage, from the top folder: tests/packaging.sh deb|dist|clone
set -eu

top=$PWD
work=$(mktemp -d /tmp/ising-packaging.XXXXXX)
daemon=
trap '[ -z "$daemon" ] || kill "$daemon"; rm -rf "$work"' EXIT
mkdir "$work/tree" "$work/home" "$work/pvm"
unset MAKEFLAGS MAKELEVEL PVM_VMID PVMSOCK
export HOME="$work/home" PVM_TMP="$work/pvm" PVM_ALLOW_ROOT=1

if [ "$1" = clone ]; then
  git -c safe.directory='*' clone -q "file://$top" "$work/tree"
else
  make -s dist BUILD="$work/dist"
  tar -x -f "$work"/dist/*.tar.gz -C "$work/tree" --strip-components 1
fi

if [ "$1" = deb ]; then # unpacked, so as to leave this system's packages alone
  make -s -C "$work/tree" deb >/dev/null
  dpkg-deb --extract "$work"/tree/build/*.deb "$work/root"
  prefix=$work/root/usr
  export PVM_PATH="$prefix/lib/pvm3/bin/LINUX64:$prefix/lib/pvm-ising/pvm3/usr/lib/pvm3/bin/LINUX64"
else
  prefix="$HOME/my programs"
  make -s -C "$work/tree" install PREFIX="$prefix" >/dev/null
fi
rm -rf "$work/tree"
cd "$HOME"

"$prefix/bin/ising-host" --temperature 2.2 --sweeps 20000 --thermalize 2000 | grep 'energy  *-1\.546'
cp "$prefix/share/doc/pvm-ising/common/models/u1.c" mine.c
"$prefix/bin/ising-host" --model mine.c --size 32 | grep 'plaquette  *0\.446'
PVM_RSH=$prefix/share/pvm-ising/hostfiles/loopback-rsh "$prefix/bin/ising-host" --hosts '127.0.0.[2-3]' --upload always --check |
  grep 'worker  *ising-worker-'
"$prefix/bin/ising-figures" --sizes 64,128 --homogeneities 0.5 --repeats 1 --seconds 0.02 >/dev/null 2>&1
test -s figures/figure12.png
set -- "$1" "$prefix"/share/man/man1/ising-*
test $# -eq 6
test -x "$prefix/bin/ising-rsh"

# Every link and picture of the manual leads to a file, and so does each man page.
find "$prefix/share/doc/pvm-ising" -name '*.md' | while read -r page; do
  # shellcheck disable=SC2016
  sed 's/`[^`]*`//g' "$page" | grep -o '](\([^):#]*\)[#)]' | sed 's/^](//; s/.$//' | while read -r link; do
    ls "${page%/*}/$link" >/dev/null
  done
done
test -s "$prefix/share/doc/pvm-ising/hostfiles/mixed.hosts"
test "$(zgrep -l 'share/doc/pvm\\-ising/.*README.md' "$prefix"/share/man/man1/* | wc -l)" -eq 4

# The lab, as two students at once if this runs as root.
student() {
  folder=$work/student$1
  mkdir -m 777 "$folder"
  if [ "$(id -u)" -eq 0 ]; then set -- setpriv --reuid "6100$1" --regid 65534 --clear-groups; else set -- env "PVM_VMID=$1"; fi
  # shellcheck disable=SC2016
  "$@" env PATH="$prefix/bin:$PATH:$prefix/lib/pvm-ising" HOME="$folder" sh -ec '
    cd && ising-lab --solved lab && cd lab && make -s check
    laplace-host --size 40 --sweeps 20 | grep "error is 8.4e-02"
    echo quit | ./start-pvm
    trap "echo halt | pvm || true" EXIT
    ./hello | grep "answered 144"
    ./sum demand | grep "sum is 6481800"' >"$folder/said" 2>&1 || { cat "$folder/said" && false; }
}
chmod a+rx "$work" "$HOME" && chmod 1777 "$PVM_TMP"
student 1 &
first=$!
student 2
wait $first

PATH=$prefix/lib/pvm-ising:$PATH
pvmd -n127.0.0.1 >/dev/null &
daemon=$!
sleep 1
{ echo 'spawn -> ising-host --size 16 --start hot --sweeps 100' && sleep 2 && echo quit; } | pvm | grep 'final E = -404'
{ echo 'spawn -> ising-host --model mine.c --size 32' && sleep 4 && echo quit; } | pvm | grep 'plaquette  *0\.446'

if [ "$1" != deb ]; then
  make -s -C "$top" uninstall PREFIX="$prefix"
  test -z "$(find "$prefix" "$HOME/pvm3" ! -type d)"
fi
echo "$1: installed, ran and was found by the console"
