#!/bin/sh
# A room of workstations within the test's own namespaces. The test runs on `office`, 192.0.2.1,
# whose name Debian would put on 127.0.1.1. All share the home of the user `tester`.

[ "$(id -u)" -eq 0 ] || { echo "the test's namespaces need root; run this with sudo" >&2 && exit 1; }
build=$(cd "$1" && pwd)
[ $$ -eq 1 ] || exec timeout 900 unshare --net --mount --uts --pid --fork --kill-child --mount-proc "$0" "$@"

top=$PWD
home=/run/home
mount -t tmpfs -o mode=755 none /run
mkdir -p /run/product/bin $home
cp -R "$build/lib" /run/product
cp -P "$build/bin/ising-host" "$build/bin/ising-worker" "$build/bin/ising-rsh" /run/product/bin
[ ! -d "$build/sshd" ] || cp -R "$build/sshd" /run/server
cp -R "$top/hostfiles" /run/product
cd $home || exit
mount -t tmpfs none /tmp
printf '%s\n' root:x:0:0::/root:/bin/sh sshd:x:100:100::/run/sshd:/bin/false tester:x:1000:1000::$home:/bin/bash >/run/passwd
printf 'tester:%s:1::::::\n' "$(openssl passwd -6 secret)" >/run/shadow
printf '127.0.0.1 localhost\n127.0.1.1 office\n' >/run/hosts
echo 'hosts: files' >/run/nsswitch.conf
for file in passwd shadow hosts nsswitch.conf; do mount --bind /run/$file /etc/$file; done
chown 1000:1000 $home
hostname office
ip link set lo up
ip link add room up type bridge
ip address add 192.0.2.1/24 dev room

# Usage: new_node N. It is deskN at 192.0.2.N, with a network and temporary folders of its own.
new_node() {
  unshare --net --mount --uts sleep infinity &
  echo $! >"/run/node$1"
  within 5 grep -q '^sleep' "/proc/$!/comm"
  ip link add "port$1" up master room type veth peer name wire netns $!
  on "$1" sh -ec "hostname desk$1; ip link set lo up; ip link set wire up; ip address add 192.0.2.$1/24 dev wire
    for folder in /tmp /var/tmp /dev/shm; do mount -t tmpfs none \$folder; done"
}

# Usage: on N COMMAND...
on() (
  target=$(cat "/run/node$1")
  shift
  exec nsenter --target "$target" --net --mount --uts "$@"
)

# Usage: processes_on N NAME-PATTERN
processes_on() {
  network=$(readlink "/proc/$(cat "/run/node$1")/ns/net")
  grep -lsE "^[0-9]+ \\(($2)[^)]*\\) [^Z]" /proc/[0-9]*/stat | while read -r file; do
    [ "$(readlink "${file%/stat}/ns/net")" != "$network" ] || basename "${file%/stat}"
  done
}

is_clear() {
  for n; do
    [ -z "$(processes_on "$n" 'pvmd|ising|timeout')$(on "$n" find /tmp /var/tmp /dev/shm $home -name 'ising-*' -o -name 'pvm*')" ] || return
  done
}

settings=
as_user() {
  # shellcheck disable=SC2086
  setpriv --reuid 1000 --regid 1000 --clear-groups env -i HOME=$home PATH=/run/product/bin:/usr/bin:/bin $settings "$@"
}
