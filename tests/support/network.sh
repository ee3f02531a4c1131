# shellcheck shell=sh
# Gives each of the numbers in $nodes a network namespace, with the address 192.0.2.N. A bridge joins
# them and reaches nothing else. The caller's first argument is the folder of the programs.

nodes=${nodes:?}
[ "$(id -u)" -eq 0 ] || { echo "network namespaces need root; run this with sudo" >&2 && exit 1; }
host=$(cd "$1" && pwd)/ising-host
work=$(mktemp -d /tmp/ising-net.XXXXXX)
export NETWORK="ising$$" TMPDIR="$work" PVM_TMP="$work" WORK="$work" PVM_RSH="$work/rsh"
cd "$work" || exit

processes() { for n; do ip netns pids "$NETWORK-$n"; done; }
nothing_left() { [ -z "$(processes "$@")" ]; }
end_all_in() { processes "$@" | xargs -r kill -KILL 2>/dev/null || true; }
trap 'end_all_in $nodes hub; for n in $nodes hub; do ip netns delete "$NETWORK-$n" || true; done; rm -rf "$work"' EXIT
hub() { ip netns exec "$NETWORK-hub" "$@"; }
address() { ip -n "$NETWORK-$2" address "$1" "192.0.2.$2/24" dev wire; }

ip netns add "$NETWORK-hub"
hub ip link add hub up type bridge
for n in $nodes; do
  ip netns add "$NETWORK-$n"
  hub ip link add "port$n" up master hub type veth peer name wire netns "$NETWORK-$n"
  address add "$n"
  ip -n "$NETWORK-$n" link set wire up
  ip -n "$NETWORK-$n" link set lo up
  echo "192.0.2.$n dx=pvmd" >>hosts
done

# As after a real login, the daemon has a session of its own, no PVM_VMID, and its input comes late.
cat >rsh <<'END'
#!/bin/sh
set -f
n=${1##*.}
[ ! -e "$WORK/unreachable-$n" ] || { echo 'No route to host' >&2 && exit 255; }
export PVM_TMP="$WORK/node$n"
mkdir -p "$PVM_TMP"
unset PVM_VMID
{ sleep 0.05 && cat; } | setsid ip netns exec "$NETWORK-$n" $2
END
chmod +x rsh

on_cluster() { timeout 600 ip netns exec "$NETWORK-1" "$host" --hostfile hosts --network direct "$@" >report 2>said || fail "$*"; }
