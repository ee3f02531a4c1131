#!/bin/sh
# Runs all tests, in three lanes: most whole runs wait for daemons or emulated nodes, while the other
# tests compute. The figure driver measures shares of a CPU, so it comes last and alone.
# Usage: run.sh ising-tests
set -eu

logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
status=0
lane() { name=$1 && shift && "$program" "$@" >"$logs/$name" 2>&1; }
program=$1
busy='*/runs/trajectory.cpp,*/runs/warnings.cpp,*/runs/pictures.cpp,*/runs/scan.cpp'
faults='*/runs/chaos.cpp,*/runs/recovery.cpp,*/runs/stragglers.cpp,*/runs/models.cpp'
alone='*/paper-figures/driver.cpp,*/common/clocks.cpp'

lane 1 --source-file='*/runs/*' --source-file-exclude="$busy,$faults" &
waiting=$!
lane 5 --source-file="$faults" &
faulting=$!
lane 2 --source-file-exclude="*/runs/*,$alone" || status=1
lane 3 --source-file="$busy" || status=1
wait $waiting || status=1
wait $faulting || status=1
lane 4 --source-file="$alone" || status=1
awk '/^[0-9]+ passed, [0-9]+ failed$/ { passed += $1; failed += $3; next } { print }
  END { print passed " passed, " failed " failed" }' "$logs"/*
exit $status
