#!/bin/sh
# make bench-links: emulated nodes of 270 MUps in network namespaces, on links of limited bandwidth.
# Needs root. Usage: tests/bench/links.sh FOLDER-OF-THE-PROGRAMS
set -eu
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
nodes=$(seq 16)
# shellcheck source=tests/support/network.sh
. "$(dirname "$0")/../support/network.sh"
mv hosts all-hosts

# Usage: limit NODE KBIT/S. Both ends of its wire get the limit.
limit() {
  set -- "$1" "root tbf rate ${2}kbit burst 3100 limit 400000"
  # shellcheck disable=SC2086
  hub tc qdisc replace dev "port$1" $2 && ip netns exec "$NETWORK-$1" tc qdisc replace dev wire $2
}
for n in $nodes; do limit "$n" 10000; done

json() { sed -n "s/^ *\"$1\": \([0-9.e+]*\).*/\1/p" json; }

# Usage: measure NODES WIDTH HEIGHT RATES [OPTION...]. Three runs of 4 s leave their rates in "whole",
# and in "steady" without the sweeps that the summed rates would do in half a second.
measure() {
  head -n "$1" all-hosts >hosts
  sum=$(echo "$4" | tr , '\n' | awk -F x '{ sum += NF == 2 ? $1 * $2 : $1 } END { print sum }')
  second=$((sum * 1000000 / $2 / $3 / 2 + 1))
  size=$2x$3 rates=$4
  shift 4
  rm -f whole steady
  for _ in 1 2 3; do
    timeout 600 ip netns exec "$NETWORK-1" "$host" --hostfile hosts --network direct --size "$size" --node-rate "$rates" \
      --recover off --sweeps 1e9 --max-time 4 --thermalize "$second" --json json "$@" >report 2>said || [ $? -eq 3 ] || fail "$size"
    json mups >>whole
    json steady_mups >>steady
  done
  in_use=$(json rows | grep -vc '^0$')
}

# Usage: spread FILE UNIT. The median and the range.
spread() { sort -n "$1" | xargs | awk -v unit="$2" '{ printf "%.1f (%.1f to %.1f)", $2 / unit, $1 / unit, $3 / unit }'; }
percent() { awk "BEGIN { print $1 / 100 }"; }

echo "One thin link among four, 2000 x 2000; % of a run on the three good nodes; must 90, aim 97"
measure 3 2000 2000 3x270
good=$(percent "$(sort -n whole | sed -n 2p)")
for kbits in 1000 500; do
  limit 4 $kbits
  measure 4 2000 2000 4x270
  echo "  $kbits kbit/s: $(spread whole "$good") from the first sweep, on $in_use nodes"
done
limit 4 10000

echo "Even links of 10 Mbit/s, 2000 sites wide; % of the summed rates; must 92 to 97, aim 98"
mixed=270,135,200,90
for case in "4 2000 4x270" "4 2000 $mixed" "16 4000 16x270" "16 4000 $mixed,$mixed,$mixed,$mixed"; do
  # shellcheck disable=SC2086
  set -- $case
  measure "$1" 2000 "$2" "$3"
  echo "  $1 nodes, $2 rows, $sum MUps: $(spread steady "$(percent "$sum")")"
done

# In the model, a sweep takes the longer of computing and of sending four slices of 250 bytes.
echo "Equal stripes on those links: the speedup over one node, and the model's"
for height in 400 1600; do
  for count in 2 4 8 16; do
    measure "$count" 2000 "$height" "${count}x270" --balance off
    model=$(awk "BEGIN { alone = 2000 * $height / 270e6; link = 1000 / 1.25e6
                         printf \"%.1f\", alone / (alone / $count > link ? alone / $count : link) }")
    echo "  $height rows, $count nodes: $(spread steady 270), model $model"
  done
done
