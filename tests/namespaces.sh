#!/bin/sh
# Three nodes in network namespaces of their own, joined by a bridge that reaches nothing else.
# Needs root. Usage: tests/namespaces.sh FOLDER-OF-THE-PROGRAMS [bench]
set -eu
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/support/checks.sh"
nodes='1 2 3'
# shellcheck source=tests/support/network.sh
. "$(dirname "$0")/support/network.sh"

# Leads node 3's link through wirefilter with these options; they act on each direction.
spoil_link() {
  end_all_in hub
  within 5 nothing_left hub
  if ! hub ip link show detour >/dev/null 2>&1; then
    hub ip link add detour up type bridge
    for tap in near far; do hub ip tuntap add "$tap" mode tap; done
    hub ip link set near up master detour
    hub ip link set far up master hub
    hub ip link set port3 master detour
  fi
  rm -rf switch
  hub vde_switch --daemon --hub --tap near --sock "$work/switch" </dev/null >wire.log 2>&1
  hub setsid -f sh -c "sleep infinity | wirefilter -v $work/switch:tap://far $*" </dev/null >>wire.log 2>&1
  sleep 1
}

# Usage: rate_of ASKING ANSWER CARRIER. In MB/s, from the trace.
rate_of() {
  awk -F, -v ask="$1" -v answer="$2" -v carrier="$3" '
    $5 == ask && !first { first = $1 } $5 == answer { last = $1 } $5 == carrier { bytes += $7 }
    END { printf "%.1f\n", bytes / (last - first) / 1e6 }' trace.csv
  rm trace.csv
}

if [ "${2:-}" = bench ]; then
  spoil_link -d 2.5
  on_cluster --check
  echo "To the far node, $(grep 'round trip' report | tail -n 1 | xargs). 18 MB; the median of five, and the range"
  set -- --sweeps 0 --stripes 1,1,11998
  "$host" --size 12000 "$@" --checkpoint checkpoint >/dev/null 2>&1
  for _ in 1 2 3 4 5; do
    on_cluster --size 12000 "$@" --snapshot lattice.pbm --trace trace.csv
    rate_of fetch fetched fetched >>saving
    cp checkpoint copy
    on_cluster --resume copy --sweeps 1 --stripes 1,1,11998 --trace trace.csv
    rate_of restore restored restore >>restoring
  done
  for what in saving restoring; do
    sort -n $what | xargs | awk -v what=$what '{ printf "%-10s %s (%s to %s) MB/s; must be 8\n", what, $3, $1, $5 }'
  done
  exit
fi

physics='--size 600 --start hot --kernel portable'
series_exceeds() { [ "$(wc -c <run.csv)" -gt "$1" ]; }
gets_on() { within 60 series_exceeds $(($(wc -c <run.csv) + 20000)); }

start_run() {
  : >run.csv
  # shellcheck disable=SC2086
  ip netns exec "$NETWORK-1" "$host" $physics --hostfile hosts --network direct --sweeps 1e12 --series run.csv \
    --snapshot run.pbm "$@" >report 2>said &
  run=$!
  gets_on
}

ends_undisturbed() {
  gets_on
  kill "$run"
  wait "$run" || [ $? -eq 3 ] || fail "it did not stop in good order"
  grep -q ' 192\.0\.2\.3 ' report || fail "node 3 has no worker in: $(cat report)"
  # shellcheck disable=SC2086
  "$host" $physics --workers 1 --sweeps $(($(wc -l <run.csv) - 1)) --series calm.csv --snapshot calm.pbm >/dev/null 2>&1
  cmp calm.csv run.csv
  cmp calm.pbm run.pbm
  within 5 nothing_left 1 2 3
  rmdir node2 node3
  echo "ok: $1"
}

start_run --resize-at 100:598,1,1 --resize-at 200:1,1,598
ends_undisturbed "resizes across a network"

# These are so slow that nobody is parked, since a parked worker may be silent for any time.
start_run --worker-timeout 2 --node-rate 3x100
touch unreachable-3
hub ip link set port3 nomaster
says 'node 192.0.2.3 is lost'
mentions ': worker 3 on 192.0.2.3 has been silent'
gets_on
hub ip link set port3 master hub
rm unreachable-3
says 'node 192.0.2.3 joins'
ends_undisturbed "a partition: the run goes on without the node, which then rejoins"

start_run --worker-timeout 2 --node-rate 3x100
address delete 3
says ': worker 3 on 192.0.2.3 has been silent'
says 'node 192.0.2.3 is lost'
gets_on
address add 3
says 'node 192.0.2.3 joins'
ends_undisturbed "a node's address goes and returns"

start_run --worker-timeout 2 --node-rate 3x100
address delete 1
says "waiting up to an hour for this computer's address"
address add 1
says 'rolling back'
ends_undisturbed "the master's address goes and returns"

spoil_link -d 5+2
start_run --checkpoint checkpoint --checkpoint-every 0.5
ends_undisturbed "a delay of 5 ms each way"

spoil_link -d 1 -l 3
start_run
ends_undisturbed "3% of the packets lost"
