#!/bin/sh
# Three nodes in network namespaces of their own, joined by a bridge that reaches nothing else.
# Needs root. Usage: tests/namespaces.sh FOLDER-OF-THE-PROGRAMS
set -eu

[ "$(id -u)" -eq 0 ] || { echo "network namespaces need root; run this with sudo" >&2 && exit 1; }
host=$(cd "$1" && pwd)/ising-host
work=$(mktemp -d /tmp/ising-namespaces.XXXXXX)
export NETWORK="ising$$" TMPDIR="$work"
trap 'for n in 1 2 3 hub; do ip netns delete "$NETWORK-$n" || true; done; rm -rf "$work"' EXIT

ip netns add "$NETWORK-hub"
ip -n "$NETWORK-hub" link add hub up type bridge
for n in 1 2 3; do
  ip netns add "$NETWORK-$n"
  ip -n "$NETWORK-hub" link add "port$n" up master hub type veth peer name wire netns "$NETWORK-$n"
  ip -n "$NETWORK-$n" address add "192.0.2.$n/24" dev wire
  ip -n "$NETWORK-$n" link set wire up
  ip -n "$NETWORK-$n" link set lo up
  echo "192.0.2.$n dx=pvmd" >>"$work/hosts"
done

cat >"$work/rsh" <<'END'
#!/bin/sh
set -f
export PVM_TMP="$PVM_TMP/$1"
mkdir "$PVM_TMP"
exec ip netns exec "$NETWORK-${1##*.}" $2
END
chmod +x "$work/rsh"

set -- --size 2000 --start hot --sweeps 3000 --measure-every 10
PVM_TMP=$work "$host" "$@" --workers 1 --snapshot "$work/one.pbm" --series "$work/one.csv" >/dev/null 2>&1
PVM_RSH=$work/rsh timeout 120 ip netns exec "$NETWORK-1" "$host" "$@" --hostfile "$work/hosts" \
  --resize-at 100:1998,1,1 --resize-at 200:1,1,1998 --snapshot "$work/three.pbm" --series "$work/three.csv" |
  grep ' 192\.0\.2\.3 '
cmp "$work/one.pbm" "$work/three.pbm"
cmp "$work/one.csv" "$work/three.csv"
test -z "$(for n in 1 2 3; do ip netns pids "$NETWORK-$n"; done)"
echo "three namespaces: the lattice and the series of a one-worker run, and nothing left"
