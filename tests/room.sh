#!/bin/sh
# Workstations that have a real sshd, and neither PVM nor a C++ runtime. Needs root.
# Usage: tests/room.sh BUILD
#
# The commands in single quotes are for a shell on a node.
# shellcheck disable=SC2016
set -eu
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/support/checks.sh"
# shellcheck source=tests/support/room.sh
. "$(dirname "$0")/support/room.sh"
# shellcheck source=tests/support/sshd.sh
. "$top/tests/support/sshd.sh"

# Usage: only_ssh [CONDITION]. The rules of a firewall, for nft.
only_ssh() {
  echo "flush ruleset; table inet wall { chain in { type filter hook input priority 0; policy drop;
    iif lo accept; ct state established accept; ${1:-} tcp dport { 22, 2222 } accept; }; }"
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

for n in 11 12 13; do bare_node $n; done
new_node 20
{ cat /run/hosts && echo '192.0.2.13 known-to-gate'; } >/run/gate-hosts
on 20 mount --bind /run/gate-hosts /etc/hosts
start_sshd 20

for n in 11 12 20; do on $n nft "$(only_ssh)"; done
on 13 nft "$(only_ssh 'ip saddr 192.0.2.20')"
nft "$(only_ssh)"

works --hosts 'desk[11-13]' --min-nodes all --workers all --nice 19 --checkpoint c --continue
for name in office desk11 desk12 desk13; do
  [ "$(grep -c " $name " said)" -eq "$(nproc)" ] || fail "$name lacks a worker for each CPU"
done
for n in 11 12 13 20; do [ "$(logged $n 'Accepted publickey')" -eq 1 ] || fail "more than one login at $n"; done
[ "$(logged 12 'Connection from .* port 2222')" -eq 1 ] || fail "not on port 2222"
ok "one command, on bare nodes that drop all but ssh, with aliases, a port and a jump host, and one login each"

fails --hosts desk11 --network direct --boot-timeout 2
mentions 'the master cannot reach it'
within 5 is_clear 11
ok "--network direct does not get through those firewalls"

fails --hosts desk11 --upload never
mentions 'check that PVM is installed there'
ok "--upload never"

on 11 mount -o remount,noexec /tmp
on 12 sh -ec 'mount -o remount,size=64k /tmp; head -c 65536 /dev/zero >/tmp/filler'
on 13 sh -ec 'for folder in /tmp /var/tmp /dev/shm; do mount -o remount,noexec $folder; done'
works --hosts 'desk[11-13]' --min-nodes all
ok "/tmp that is noexec or full, and only the shared home left"
on 13 mount -o remount,exec /tmp # or its folder in the shared home would be seen from every node

sweeping() { [ "$(wc -c <s.csv)" -gt $((before + 2000)) ]; }
gets_on() { before=$(wc -c <s.csv) && within 60 sweeping; }
start_run() { # so slow that nobody is parked, since a parked worker may be silent for any time
  as_user sh -c ': >s.csv'
  as_user sh -c 'echo $$ >host; exec "$@"' - ising-host --hosts 'desk[11-13]' --size 64 --sweeps 1e12 --node-rate 4x1 --series s.csv --worker-timeout 2 "$@" >said 2>&1 &
  gets_on
}
stop_run() { kill "$(cat host)" && { wait $! || [ $? -eq 3 ]; } && rm -f ising-rescue-*; }

start_run
[ "$(on 11 sh -c 'stat -c %a:%U /dev/shm/ising-*')" = 700:tester ] || fail "the folder is not private"
for process in $$ "$(cat /run/node11)"; do
  nsenter --target "$process" --net sh -c 'ss -Htulpn; ss -Hupn' >said
  mentions pvmd
  ! grep -v '"sshd"' said | grep -vE '^[^:]* 127\.[0-9.]*:' || fail "something listens beyond loopback"
done
kill -KILL "$(cat host)"
within 5 is_clear 11 12 13
ok "nothing listens beyond loopback; the folder is private, and goes after SIGKILL on the host"

ip link set port12 nomaster
start_run --boot-timeout 2
mentions 'node desk12 is left out for now'
ip link set port12 master room
says 'node desk12 joins'
stop_run
ok "a node that is off at the start is taken in when it comes up"

as_user sh -c 'printf "desk11\n&desk13\n" >reserve.hosts'
mkfifo typed
as_user ising-host --console --hostfile reserve.hosts <typed >said 2>&1 &
exec 3>typed
shows() { echo >&3 && grep -q -e "$1" said; }
says 'pvm> '
echo 'add desk13' >&3
says '1 successful'
echo "spawn -> -. ising-host $brief" >&3
within 20 shows 'final E = -404'
mentions '3  desk13 '
exec 3>&-
wait $!
ok "--console adds a node in reserve behind the jump host, and spawns a run"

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

printf '%s\n' 'ControlMaster auto' 'ControlPath ~/.ssh/%h' | cat - /run/ssh.conf >.ssh/config
start_run
[ -z "$(find .ssh -type s)" ] || fail "a login of the run's is a shared connection"
stop_run
cp /run/ssh.conf .ssh/config
ok "with ControlMaster auto, not even the login to the jump host is one that others could share"

nft flush ruleset
for n in 11 12 13; do on $n nft flush ruleset; done
works --hosts 'desk[11-13]' --min-nodes all --network direct
ok "--network direct, without the firewalls"

settings=PVM_RSH=ising-rsh
as_user /run/product/lib/pvm-ising/pvm -n192.0.2.1 <typed >said 2>&1 &
settings=
exec 3>typed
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
works --hosts desk11 --network direct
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
