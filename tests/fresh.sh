#!/bin/sh
# The README's commands on minimal Debian 12 and 13, made by debootstrap from this machine's mirror.
# Needs root. Usage, from the top folder: tests/fresh.sh
#
# The commands in single quotes are for the shell inside a root.
# shellcheck disable=SC2016
set -eu
# shellcheck source=.make/apt.sh
. .make/apt.sh

[ "$(id -u)" -eq 0 ] || { echo "debootstrap and chroot need root; run this with sudo" >&2 && exit 1; }
work=$(mktemp -d /var/tmp/ising-fresh.XXXXXX)
trap 'rm -rf --one-file-system "$work"' EXIT
trap 'exit 1' INT TERM
unset MAKEFLAGS MAKELEVEL

# Usage: inside ROOT USER COMMAND. Its mounts and processes end with the command. The other roots
# are under /nodes.
inside() {
  unshare --mount --pid --fork --kill-child sh -ec '
    mount --bind "$1/$2" "$1/$2"
    for root in "$1"/*/; do mount -t proc proc "$root/proc" && mount --rbind /dev "$root/dev"; done
    mount --rbind "$1" "$1/$2/nodes"
    exec chroot "$1/$2" env -i /usr/sbin/runuser -l "$3" -c "set -e; $4"' sh "$work/roots" "$@" </dev/null
}

# Usage: step TITLE ROOT USER COMMAND. The output is then in the file `said`.
step() {
  echo "$2, as $3: $1"
  shift
  inside "$@" >"$work/said" 2>&1 || { tail -n 60 "$work/said" && exit 1; }
}

expect() { grep -e "$1" "$work/said" || { tail -n 60 "$work/said" && echo "expected: $1" && exit 1; }; }

# Usage: new_root ROOT SUITE
new_root() {
  if ! [ -d "$work/$2" ]; then
    echo "debootstrap $2"
    debootstrap --variant=minbase --include=make,sudo "$2" "$work/$2" "$(mirrors | head -n 1)" >"$work/said" 2>&1 ||
      { tail "$work/said" && exit 1; }
    apt-config dump | grep -iE '^Acquire::(.*Proxy|Check-)' >"$work/$2/etc/apt/apt.conf.d/50outside" || true
    cp /etc/hosts "$work/$2/etc"
    mkdir "$work/$2/nodes"
    chroot "$work/$2" useradd --create-home --shell /bin/sh user
    echo 'user ALL=(ALL) NOPASSWD: ALL' >"$work/$2/etc/sudoers.d/user"
  fi
  cp -a "$work/$2" "$work/roots/$1"
}

# Usage: two_commands ROOT SUITE USER
two_commands() {
  new_root "$1" "$2"
  cp "$work"/dist/*.tar.gz "$work/roots/$1/tmp/source.tar.gz"
  step 'make run' "$1" "$3" 'mkdir "my source"; cd "my source"
    tar -x -f /tmp/source.tar.gz --strip-components 1; make run WERROR=-Werror'
  expect '^Using'
  expect 'final E' >>"$work/endings"
  diff -r "$work/$2/etc/apt" "$work/roots/$1/etc/apt"
  step 'make test, with the checkout moved' "$1" "$3" 'mv "my source" moved; cd moved; make test'
  expect 'passed, 0 failed'
}

# Usage: package_into NEW-ROOT SUITE BUILDING-ROOT
package_into() {
  step 'make deb' "$3" user 'cd moved; make deb; cp build/*.deb /tmp/pvm-ising.deb'
  new_root "$1" "$2"
  cp "$work/roots/$3/tmp/pvm-ising.deb" "$work/roots/$1/tmp"
  rm -rf "${work:?}/roots/$3"
  step 'install the package' "$1" root 'apt-get update; apt-get install -y --no-install-recommends /tmp/pvm-ising.deb'
  step 'a run' "$1" user 'ising-host --temperature 2.2 --sweeps 100000 --thermalize 5000'
  expect 'final E' >>"$work/endings"
}

# A master in one root, and nodes in both. As with ssh, a node gets no variable from the master.
# Usage: mixed_cluster MASTER-ROOT
mixed_cluster() {
  printf '127.0.0.2\n127.0.0.12\n127.0.0.13\n' >"$work/roots/$1/tmp/hosts"
  cat >"$work/roots/$1/tmp/rsh" <<'END'
#!/bin/sh
exec sudo chroot "/nodes/node-${1##*.}" env -i /usr/sbin/runuser -l user -c "export PVM_TMP=\$(mktemp -d); $2"
END
  chmod 755 "$work/roots/$1/tmp/rsh"
  step 'a hostfile without dx=, on Debian 12 and 13' "$1" user 'PVM_RSH=/tmp/rsh ising-host --hostfile /tmp/hosts \
    --temperature 2.2 --sweeps 100000 --thermalize 5000'
  expect '3  127.0.0.13'
  expect 'final E' >>"$work/endings"
  step 'the same at the console' "$1" user 'export PVM_RSH=/tmp/rsh
    { echo "spawn -> ising-host --size 16 --start hot --sweeps 100"; sleep 10; echo quit; } | pvm -n127.0.0.2 /tmp/hosts'
  expect '3  127.0.0.13'
  expect 'final E = -404'
  rm -f "$work/roots/$1"/tmp/pvmd.*
}

# Usage: bare_nodes MASTER-ROOT. They have no more than debootstrap gives, less the C++ runtime.
bare_nodes() {
  sed -i 's,/nodes/node-,/nodes/bare-,' "$work/roots/$1/tmp/rsh"
  step 'nodes of both releases without PVM' "$1" user 'PVM_RSH=/tmp/rsh ising-host --hosts "127.0.0.[2,12,13]" \
    --temperature 2.2 --sweeps 100000 --thermalize 5000'
  expect '3  127.0.0.13'
  expect 'final E' >>"$work/endings"
  step 'a model on those nodes' "$1" user 'PVM_RSH=/tmp/rsh ising-host --hosts "127.0.0.[2,12,13]" \
    --model xy --size 22 --temperature 0.9 --start hot --sweeps 20 --balance off'
  expect '3  127.0.0.13'
  expect 'final energy' >>"$work/models"
  test -z "$(find "$work"/roots/bare-*/tmp -name 'ising-*')"
}

mkdir "$work/roots"
make -s dist BUILD="$work/dist"
for system in 13:trixie 12:bookworm; do
  number=${system%:*}
  two_commands "debian-$number" "${system#*:}" root
  step 'make test, with the product installed' "debian-$number" root 'cd moved; make install; make test ONLY="*missing*"'
  rm -rf "${work:?}/roots/debian-$number"
  two_commands "debian-$number" "${system#*:}" user
  package_into "node-$number" "${system#*:}" "debian-$number"
  new_root "bare-$number" "${system#*:}"
  rm "$work/roots/bare-$number"/usr/lib/*/libstdc++.so.6*
done
mixed_cluster node-12
mixed_cluster node-13
for root in node-12 node-13; do step 'install a C compiler' $root root 'apt-get install -y --no-install-recommends gcc libc6-dev'; done
for root in node-12 node-13; do step 'the lab' $root user 'ising-lab --solved lab; make -C lab check'; done
bare_nodes node-12
bare_nodes node-13

sed 's/.*final/final/' "$work/endings" | sort | uniq -c | tee "$work/different"
[ "$(wc -l <"$work/different")" -eq 1 ]
sort -u "$work/models" | tee "$work/different"
[ "$(wc -l <"$work/different")" -eq 1 ]
echo "Debian 12 and 13: every run ended on the same energy and magnetization"
