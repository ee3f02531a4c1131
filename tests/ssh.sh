#!/bin/sh
# Booting over a real sshd. The test has namespaces of its own for the network, the mounts and the
# processes, and in them its own user, keys and /tmp. Needs root. Usage: tests/ssh.sh BUILD
set -eu
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/support/checks.sh"

[ "$(id -u)" -eq 0 ] || { echo "the test's namespaces need root; run this with sudo" >&2 && exit 1; }
build=$(cd "$1" && pwd)
if [ $$ -ne 1 ]; then
  exec timeout 600 unshare --net --mount --pid --fork --kill-child --mount-proc "$0" "$build"
fi

ip link set lo up
mount -t tmpfs -o mode=755 none /run
home=/run/home
mkdir -p /run/sshd /run/product/bin $home/.ssh $home/bin
cp -R "$build/lib" /run/product
cp -R "$build/sshd" /run/server
cp "$build/bin/ising-host" "$build/bin/ising-worker" /run/product/bin
cp "$build/bin/ising-worker" $home/bin/worker
cd $home
mount -t tmpfs none /tmp

printf '%s\n' root:x:0:0::/root:/bin/sh sshd:x:100:100::/run/sshd:/bin/false tester:x:1000:1000::$home:/bin/bash \
  me@ad.example.org:x:1000:1000::$home:/bin/bash >/run/passwd
printf '%s:%s:1::::::\n' tester "$(openssl passwd -6 secret)" me@ad.example.org '*' >/run/shadow
for file in passwd shadow; do mount --bind /run/$file /etc/$file; done
for key in /run/host-key .ssh/id_ed25519; do ssh-keygen -q -t ed25519 -N '' -f $key; done
cp .ssh/id_ed25519.pub .ssh/authorized_keys
echo "* $(cat /run/host-key.pub)" >.ssh/known_hosts
printf '127.0.0.%s\n' 2 3 4 >hosts
mkdir /tmp/3 /tmp/4
chown -R 1000:1000 $home /tmp/3 /tmp/4

{
  printf '%s\n' 'HostKey /run/host-key' 'PidFile /run/sshd.pid' 'Port 22' 'Port 2222' 'LogLevel VERBOSE' \
    'ListenAddress 127.0.0.3' 'ListenAddress 127.0.0.4'
  helpers=/run/server/usr/lib/openssh
  [ ! -e $helpers/sshd-session ] || printf '%s\n' "SshdSessionPath $helpers/sshd-session" "SshdAuthPath $helpers/sshd-auth" 'PerSourcePenalties no'
  for n in 3 4; do printf 'Match LocalAddress 127.0.0.%s\n  SetEnv PVM_TMP=/tmp/%s\n' $n $n; done
} >/run/sshd.conf
/run/server/usr/sbin/sshd -f /run/sshd.conf -E /run/sshd.log
within 5 test -s /run/sshd.pid

settings=
as_user() {
  # shellcheck disable=SC2086
  setpriv --reuid 1000 --regid 1000 --clear-groups env -i HOME=$home PATH=/run/product/bin:/usr/bin:/bin $settings "$@"
}
brief='ising-host --size 16 --start hot --sweeps 100 --min-nodes all --network ssh --hostfile'
# shellcheck disable=SC2086
run() { as_user ${remote_shell:+"PVM_RSH=$remote_shell"} $brief "$@" >said 2>&1; }
works() { { run "$@" && mentions 'final E = -404' && mentions ' 127.0.0.4 '; } || fail "$*"; }
fails() { if run "$@"; then fail "$* should have failed"; fi; }
none_called() { ! cat /proc/[0-9]*/stat 2>/dev/null | grep -q "($1[^)]*) [^Z]"; }
logged() { grep -c -e "$1" /run/sshd.log || true; }
fails_within_15_s() {
  start=$(date +%s)
  fails hosts
  [ $(($(date +%s) - start)) -le 15 ] || fail "it took over 15 s"
}
ok() {
  within 5 none_called pvmd
  within 5 none_called ising
  : >/run/sshd.log
  echo "ok: $*"
}

works hosts
ok "ssh is the default"

printf '%s\n' 127.0.0.2 127.0.0.3 me@ad.example.org@127.0.0.4 >domain
works domain
[ "$(logged 'Accepted publickey for me@ad.example.org ')" -eq 1 ] || fail "no login as me@ad.example.org"
ok "a login name with an @"

remote_shell='ssh -p 2222'
works hosts
[ "$(logged 'Connection from .* port 2222')" -eq 2 ] || fail "not on port 2222"
remote_shell='ssh -p 2223'
fails hosts
mentions 'cannot be reached'
remote_shell=
ok "PVM_RSH with options"

mv .ssh/authorized_keys keys
fails hosts
mentions 'ssh-copy-id 127.0.0.3'
[ "$(logged 'Connection from') $(logged 'Failed password')" = '2 0' ] || fail "$(cat /run/sshd.log)"
ok "without a key: one login for each node, no password tried, and the cure"

sed '2,3s/$/ so=pw/' hosts >asking.hosts
prompts() { [ "$(grep -c 'password:' said)" -ge "$1" ]; }
: >said
{ for n in 1 2; do within 20 prompts $n && echo secret; done; says 'final E'; } |
  as_user SHELL=/bin/sh script -qec "$brief asking.hosts" /dev/null >>said 2>&1 || fail so=pw
mentions ' 127.0.0.4 '
! grep -q secret said || fail "the password was shown"
mv keys .ssh/authorized_keys
ok "so=pw asks at the terminal"

mv .ssh/known_hosts known
fails hosts
mentions 'log in once by hand'
mv known .ssh/known_hosts
ok "an unknown host key"

echo "printf 'Welcome to this node'" >.bashrc
works hosts
ok "a login script that prints without a newline"

# shellcheck disable=SC2016
echo '[ "$PVM_TMP" != /tmp/4 ] || sleep 14' >.bashrc
fails_within_15_s
mentions 'waiting for node 127.0.0.4'
mentions 'node 127.0.0.4: its daemon did not start: no answer'
sleep 3
rm .bashrc
ok "a login that hangs is named within 15 s, and leaves no daemon"

kill -STOP "$(cat /run/sshd.pid)"
fails_within_15_s
mentions 'node 127.0.0.3: its daemon did not start: no answer'
# shellcheck disable=SC2086
as_user timeout --preserve-status -k 3 -s INT 2 $brief hosts >said 2>&1 || [ $? -eq 3 ] || fail "Ctrl-C was ignored"
kill -CONT "$(cat /run/sshd.pid)"
ok "silent nodes are named within 15 s, and the first Ctrl-C counts"

printf '%s\n' 'ControlMaster auto' 'ControlPath ~/.ssh/%h' >.ssh/config
as_user ssh 127.0.0.3 'until [ -e go ]; do sleep 0.1; done' </dev/null &
before=$!
within 5 test -S .ssh/127.0.0.3
# shellcheck disable=SC2086
as_user $brief hosts --node-rate 3x0.002 --series s.csv >said 2>&1 &
host=$!
within 10 test -e s.csv
as_user ssh 127.0.0.4 'until [ -e go ]; do sleep 0.1; done' </dev/null &
wait $host || fail "with shared connections"
touch go
{ wait $before && wait $!; } || fail "a session of the user's was ended"
rm .ssh/config
ok "the user's own sessions outlive the run, whether they began before it or during it"

{ echo '* ep=~/bin' && cat hosts; } >home.hosts
works home.hosts --worker worker
chmod -x bin/worker
fails home.hosts --worker worker
mentions 'run bit'
ok "ep=~/bin, and a worker without its run bit"

mkdir /run/full
mount -t tmpfs -o size=4k,mode=1777 none /run/full
head -c 4096 /dev/zero >/run/full/filler
settings=TMPDIR=/run/full
works hosts
mentions 'TMPDIR is full'
settings=
ok "a full TMPDIR"

sed '3s/$/ id=mine/' hosts >fixed.hosts
echo /gone >/tmp/4/pvmd.1000.mine
works fixed.hosts
ok "a crashed daemon's file on a node is no obstacle"

mkfifo typed
as_user /run/product/lib/pvm-ising/pvm -n127.0.0.2 hosts <typed >said 2>&1 &
exec 3>typed
shows() { echo >&3 && grep -q -e "$1" said; }
says 'pvm> '
echo 'spawn -> -. /run/product/bin/ising-host --size 16 --start hot --sweeps 100 --checkpoint c' >&3
within 20 shows 'final E = -404'
mentions "running on node 127.0.0.2 .* with its files in $home"
mentions ' 127.0.0.4 '
echo halt >&3
ok "the console boots over ssh, and spawn -. runs the host on the console's node"
