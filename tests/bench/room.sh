#!/bin/sh
# Benchmarks over real logins, in a room of namespaces. Needs root.
# Usage: tests/bench/room.sh BUILD [boot] [tunnel] [owner]
# shellcheck disable=SC2016
set -eu
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/room.sh
. "$(dirname "$0")/../support/room.sh"
# shellcheck source=tests/support/sshd.sh
. "$top/tests/support/sshd.sh"

# Usage: spread FILE. The median of five, and the range.
spread() { sort -n "$1" | xargs | awk '{ printf "%s (%s to %s)", $3, $1, $5 }'; }
now() { date +%s.%N; }
since() { echo "$1 $(now)" | awk '{ printf "%.1f\n", $2 - $1 }'; }
mups() { as_user ising-host "$@" --json - 2>said | sed -n 's/.*"mups": *\([0-9.]*\).*/\1/p' | head -n 1; }

boot() {
  for n in $(seq 101 164); do
    bare_node "$n"
    on "$n" sh -ec 'for file in /usr/lib/*/libstdc++.so.6; do umount "$file"; done'
    start_sshd "$n" 'ForceCommand sleep 2; exec $SSH_ORIGINAL_COMMAND'
  done
  for _ in 1 2 3 4 5; do
    start=$(now)
    seq -f 192.0.2.%g 101 164 | as_user xargs -P 64 -I NODE ssh NODE true
    since "$start" >>logins
    rm -f s.csv
    start=$(now)
    as_user ising-host --hosts '192.0.2.[101-164]' --size 256 --sweeps 10 --series s.csv >said 2>&1 &
    until [ -e s.csv ] || ! kill -0 $! 2>/dev/null; do sleep 0.05; done
    since "$start" >>seconds
    wait $! || fail "64 nodes"
    mentions 'on 65 workers'
  done
  echo "64 nodes without PVM, whose logins take 2 s, are sweeping after $(spread seconds) s; must be 10"
  echo "  ssh alone takes $(spread logins) s to log in to them all"
}

# Usage: compare TITLE TARGET OPTION... Five pairs of runs on four nodes.
compare() {
  title=$1 target=$2
  shift 2
  : >ratios
  for _ in 1 2 3 4 5; do
    for network in ssh direct; do mups --hosts '192.0.2.[11-13]' --min-nodes all --network $network "$@"; done |
      xargs | awk '{ printf "%.1f\n", 100 * $1 / $2 }' >>ratios
  done
  echo "$title keeps $(spread ratios)% of --network direct; $target"
}

tunnel() {
  for n in 11 12 13; do bare_node $n; done
  compare 'A scan of 64 x 64 lattices' 'must be 97' --size 64 --scan 2:2.63:0.01 --sweeps 200000
  compare 'A scan of 256 x 256 lattices' 'must be 97' --size 256 --scan 2:2.63:0.01 --sweeps 30000
  compare 'A striped 8000 x 8000' 'must be 80, aim 95' --size 8000 --sweeps 1e9 --max-time 6 --measure-every 0
  compare 'The same on emulated nodes of 3000 MUps' 'no target' --size 8000 --sweeps 1e9 --max-time 6 \
    --measure-every 0 --node-rate 4x3000
}

# Usage: enter GROUP COMMAND... Only the benchmark needs root, to make the groups that systemd would.
enter() { sh -c 'echo $$ >"$0/cgroup.procs" && exec "$@"' "$@"; }

# Usage: keep_busy GROUP COUNT. Prints the share of their time in which those processes had a CPU.
keep_busy() {
  for _ in $(seq "$2"); do
    enter "$1" setsid -w timeout --foreground 5 sh -c 'trap "cat /proc/$$/schedstat; exit" TERM; while :; do :; done' &
  done | awk '{ had += $1; waited += $2 } END { printf "%.1f\n", 100 * had / (had + waited) }'
}

# The CPUs that the workers have used in half a second.
workers_cpus() {
  used() { for id in $(pgrep -x ising-worker); do cat "/proc/$id/schedstat"; done | awk '{ sum += $1 } END { printf "%.0f\n", sum }'; }
  before=$(used)
  sleep 0.5
  echo "$before $(used)" | awk '{ printf "%.0f\n", ($2 - $1) / 0.5e9 }'
}
has_all_cpus() { [ "$(workers_cpus)" -ge "$(nproc)" ]; }

owner() {
  groups=/sys/fs/cgroup/cpu
  [ -d $groups ] || { groups=/sys/fs/cgroup && echo +cpu >$groups/cgroup.subtree_control; }
  run=$groups/ising-bench-run other=$groups/ising-bench-owner
  mkdir -p $run $other
  echo $$ >$run/cgroup.procs
  for group in $run $other; do
    for busy in 1 "$(nproc)"; do
      : >shares
      : >returns
      for _ in 1 2 3 4 5; do
        rm -f s.csv
        as_user sh -c 'echo $$ >host; exec "$@"' - ising-host --size 4000 --nice 19 --sweeps 1e9 --series s.csv >said 2>&1 &
        within 20 has_all_cpus
        keep_busy "$group" "$busy" >>shares
        start=$(now)
        within 60 has_all_cpus
        since "$start" >>returns
        kill "$(cat host)"
        wait $! || true
      done
      which=another
      [ "$group" != $run ] || which='the same'
      echo "$busy busy processes in $which control group keep $(spread shares)% of their CPUs; must be 90, aim 97"
      echo "  the run has all CPUs again after $(spread returns) s; must be 5"
    done
  done
  : >ratios
  for _ in 1 2 3 4 5; do
    for nice in 19 0; do mups --size 4000 --workers $((2 * $(nproc))) --nice $nice --sweeps 1e9 --max-time 3; done |
      xargs | awk '{ printf "%.1f\n", 100 * $1 / $2 }' >>ratios
  done
  echo "Alone, two workers for each CPU keep $(spread ratios)% of their speed with --nice 19"
  echo $$ >$groups/cgroup.procs
  within 5 rmdir $run $other
}

shift
[ $# -gt 0 ] || set -- tunnel owner boot
for part; do
  case $part in
    boot) boot ;;
    tunnel) tunnel ;;
    owner) owner ;;
    *) fail "there is no benchmark $part" ;;
  esac
done
