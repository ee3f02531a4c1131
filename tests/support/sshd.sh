#!/bin/sh
# Gives the room's workstations a real sshd, and the tester a key and aliases for them.
#
# The commands in single quotes are for a shell on a node.
# shellcheck disable=SC2016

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
