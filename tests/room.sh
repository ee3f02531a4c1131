#!/bin/sh
# Workstations that have a real sshd, and neither PVM nor a C++ runtime. Needs root.
# Usage: tests/room.sh BUILD [bench]
#
# The commands in single quotes are for a shell on a node.
# shellcheck disable=SC2016
set -eu
# shellcheck source=tests/support/room.sh
. "$(dirname "$0")/support/room.sh"

mkdir /run/sshd .ssh
for key in /run/host-key .ssh/desk-key; do ssh-keygen -q -t ed25519 -N '' -f $key; done
cp .ssh/desk-key.pub .ssh/authorized_keys
echo "* $(cat /run/host-key.pub)" >.ssh/known_hosts
cat >/run/ssh.conf <<'END'
Host desk11
  HostName 192.0.2.11
Host desk12
  HostName 192.0.2.12
  Port 2222
Host desk13
  HostName known-to-gate
  ProxyJump gate
Host gate
  HostName 192.0.2.20
Host *
  User tester
  IdentityFile ~/.ssh/desk-key
END
cp /run/ssh.conf .ssh/config
chown -R 1000:1000 .ssh
: >/run/empty
cp /usr/lib/*/libtirpc.so.3 /run/server # which the nodes are to lack, though sshd needs it

# Usage: start_sshd N [SETTING...]
start_sshd() {
  n=$1
  shift
  [ ! -s "/run/sshd$n.pid" ] || { kill "$(cat "/run/sshd$n.pid")" && within 5 test ! -e "/run/sshd$n.pid"; }
  {
    printf '%s\n' "$@" 'HostKey /run/host-key' "PidFile /run/sshd$n.pid" 'Port 22' 'Port 2222' 'LogLevel VERBOSE'
    helpers=/run/server/usr/lib/openssh
    [ ! -e $helpers/sshd-session ] || printf '%s\n' "SshdSessionPath $helpers/sshd-session" "SshdAuthPath $helpers/sshd-auth" 'PerSourcePenalties no'
  } >"/run/sshd$n.conf"
  : >"/run/sshd$n.log"
  on "$n" env LD_LIBRARY_PATH=/run/server /run/server/usr/sbin/sshd -f "/run/sshd$n.conf" -E "/run/sshd$n.log"
  within 5 test -s "/run/sshd$n.pid"
}

bare_node() {
  new_node "$1"
  on "$1" sh -ec 'mount -t tmpfs none /run/product
    for file in /usr/bin/pvm* /usr/lib/*/libpvm3.so.3 /usr/lib/*/libtirpc.so.3 /usr/lib/*/libstdc++.so.6; do
      [ ! -e "$file" ] || mount --bind /run/empty "$file"
    done'
  start_sshd "$1"
}

brief='--size 16 --start hot --sweeps 100'
# shellcheck disable=SC2086
run() { as_user ising-host $brief "$@" >said 2>&1; }
works() { { run "$@" && mentions 'final E = -404'; } || fail "$*"; }
fails() { if run "$@"; then fail "$* should have failed"; fi; }
logged() { grep -c -e "$2" "/run/sshd$1.log" || true; }
ok() {
  is_clear 11 12 13 || fail "something was left on the nodes after: $*"
  echo "ok: $*"
}

if [ "${2:-}" = bench ]; then
  bare_node 11
  for n in $(seq 101 164); do on 11 ip address add "192.0.2.$n/24" dev wire; done
  on 11 sh -ec 'for file in /usr/lib/*/libstdc++.so.6; do umount "$file"; done'
  start_sshd 11 'MaxStartups 100' 'ForceCommand sleep 2; exec $SSH_ORIGINAL_COMMAND'
  for _ in 1 2 3 4 5; do
    rm -f s.csv
    start=$(date +%s.%N)
    as_user ising-host --hosts '192.0.2.[101-164]' --size 256 --sweeps 10 --series s.csv >said 2>&1 &
    until [ -e s.csv ] || ! kill -0 $! 2>/dev/null; do sleep 0.05; done
    echo "$start $(date +%s.%N)" | awk '{ printf "%.1f\n", $2 - $1 }' >>seconds
    wait $! || fail "64 nodes"
    mentions 'on 65 workers'
  done
  sort -n seconds | xargs | awk '{ printf "64 nodes without PVM, whose logins take 2 s, are sweeping after %s (%s to %s) s; must be 10\n", $3, $1, $5 }'

  for nice in 0 19; do
    for _ in 1 2 3 4 5; do
      rm -f s.csv
      as_user ising-host --hosts desk11 --workers 2 --pin --nice $nice --balance off --halo 64 --sweeps 1e9 --max-time 5 --series s.csv >said 2>&1 &
      within 20 test -e s.csv
      taskset -p "$(taskset -p "$(processes_on 11 ising-worker)" | sed 's/.* //')" $$ >/dev/null
      setsid -w timeout --foreground 4 sh -c 'trap "cat /proc/$$/schedstat; exit" TERM; while :; do :; done' |
        awk '{ printf "%.1f\n", 100 * $1 / ($1 + $2) }' >>"shares$nice"
      taskset -p ffffffff $$ >/dev/null
      wait $! || true
    done
    sort -n "shares$nice" | xargs | awk -v n=$nice '{ printf "Beside workers with --nice %s, a busy process of another session keeps %s%% (%s to %s) of its CPU%s\n", n, $3, $1, $5, n ? "; must be 95" : "" }'
  done
  exit
fi

for n in 11 12 13; do bare_node $n; done
new_node 20
{ cat /run/hosts && echo '192.0.2.13 known-to-gate'; } >/run/gate-hosts
on 20 mount --bind /run/gate-hosts /etc/hosts
start_sshd 20

works --hosts 'desk[11-13]' --workers all --nice 19 --checkpoint c --continue
for name in office desk11 desk12 desk13; do
  [ "$(grep -c " $name " said)" -eq "$(nproc)" ] || fail "$name lacks a worker for each CPU"
done
for n in 11 12 13 20; do [ "$(logged $n 'Accepted publickey')" -eq 1 ] || fail "more than one login at $n"; done
[ "$(logged 12 'Connection from .* port 2222')" -eq 1 ] || fail "not on port 2222"
ok "one command, on bare nodes with aliases, a port and a jump host, and one login each"

fails --hosts desk11 --upload never
mentions 'check that PVM is installed there'
ok "--upload never"

on 11 mount -o remount,noexec /tmp
on 12 sh -ec 'mount -o remount,size=64k /tmp; head -c 65536 /dev/zero >/tmp/filler'
on 13 sh -ec 'for folder in /tmp /var/tmp /dev/shm; do mount -o remount,noexec $folder; done'
works --hosts 'desk[11-13]'
ok "/tmp that is noexec or full, and only the shared home left"
on 13 mount -o remount,exec /tmp # or its folder in the shared home would be seen from every node

sweeping() { [ "$(wc -c <s.csv)" -gt $((before + 2000)) ]; }
gets_on() { before=$(wc -c <s.csv) && within 60 sweeping; }
start_run() { # not balanced, since the silence of a parked worker would go unnoticed
  as_user sh -c ': >s.csv'
  as_user sh -c 'echo $$ >host; exec "$@"' - ising-host --hosts 'desk[11-13]' --size 64 --sweeps 1e12 --balance off --series s.csv --worker-timeout 2 >said 2>&1 &
  gets_on
}
stop_run() { kill "$(cat host)" && { wait $! || [ $? -eq 3 ]; }; }

start_run
[ "$(on 11 sh -c 'stat -c %a:%U /dev/shm/ising-*')" = 700:tester ] || fail "the folder is not private"
kill -KILL "$(cat host)"
within 5 is_clear 11 12 13
ok "the folder is private, and goes after SIGKILL on the host"

start_run
ip link set port12 nomaster
within 10 is_clear 12
says 'node desk12 is lost'
gets_on
ip link set port12 master room
says 'node desk12 joins'
stop_run
ok "a node that is cut off clears itself, and is supplied again"

start_run
# shellcheck disable=SC2046
kill -KILL $(processes_on 11 'pvmd|ising|timeout|sh|bash|sshd') 2>/dev/null || true
rm /run/sshd11.pid
says 'node desk11 is lost'
start_sshd 11
says 'node desk11 joins'
stop_run
ok "a node that reboots is supplied again, and its old folder goes"

start_run
kill -SEGV "$(processes_on 11 pvmd)"
says 'evilsig'
stop_run
ok "a failed daemon's log is shown"

mkfifo typed
settings=PVM_RSH=ising-rsh
as_user /run/product/lib/pvm-ising/pvm -n192.0.2.1 <typed >said 2>&1 &
settings=
exec 3>typed
shows() { echo >&3 && grep -q -e "$1" said; }
says 'pvm> '
echo 'add 192.0.2.11' >&3
says '1 successful'
echo "spawn -> -. /run/product/bin/ising-host $brief" >&3
within 20 shows 'final E = -404'
mentions '2  192.0.2.11 '
echo halt >&3
within 5 is_clear 11
ok "PVM_RSH=ising-rsh brings a bare node into one's own machine"

sysctl -qw net.ipv4.ip_nonlocal_bind=1
works --hosts desk11
mentions '2  desk11 '
ok "net.ipv4.ip_nonlocal_bind"

start_sshd 20 'AuthorizedKeysFile none'
fails --hosts desk13
mentions 'ssh-copy-id tester@192.0.2.20'
[ "$(logged 20 'Failed password')" -eq 0 ] || fail "a password was tried at the jump host"
ok "a jump host without the key gets no password, and is named"

printf '%s\n' 'RemoteCommand tmux' 'LocalForward 1 localhost:1' 'ExitOnForwardFailure yes' | cat - /run/ssh.conf >.ssh/config
echo 'Do not run jobs as root. Permission denied (to guests).' >/run/banner
start_sshd 11 'Banner /run/banner'
works --hosts desk11
start_sshd 11 'Banner /run/banner' 'ForceCommand echo Your account has expired; false'
fails --hosts desk11
mentions 'the login ended before it ran any command'
mentions 'Your account has expired'
ok "RemoteCommand and forwardings do not matter, and neither do a banner's words"
