#!/bin/sh
# A big-endian worker under qemu-user, between two native ones. Usage: tests/mixed.sh BUILD
set -eu
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/support/checks.sh"

build=$(cd "$1" && pwd)
work=$(mktemp -d /tmp/ising-mixed.XXXXXX)
trap 'rm -rf "$work"' EXIT
export TMPDIR="$work" PVM_TMP="$work" PVM_RSH="$PWD/hostfiles/loopback-rsh"
cd "$work"

mkdir native big
ln -s "$build/bin/ising-worker" native/worker
ln -s "$build/s390x/bin/ising-worker" big/program
printf '#!/bin/sh\nexec qemu-s390x %s/big/program\n' "$work" >big/worker
chmod +x big/worker
printf '%s\n' "127.0.0.2 ep=$work/native" "127.0.0.3 ep=$work/big" "127.0.0.4 ep=$work/native" >hosts

run() { timeout 300 "$build/bin/ising-host" "$@" >report 2>said || fail "$*"; }
mixed() {
  run --hostfile hosts --worker worker "$@"
  grep -q ' 127\.0\.0\.3  *portable ' report || fail "no big-endian worker in: $(cat report)"
}

for physics in '--size 602x90 --start hot --seed 18446744073709551615' '--size 130x90 --update heatbath --temperature 3' \
  '--size 330x90 --update swendsen-wang --local-sweeps 2'; do
  rm -f checkpoint
  # shellcheck disable=SC2086
  run $physics --sweeps 60 --workers 1 --snapshot one.pbm --series one.csv
  # shellcheck disable=SC2086
  mixed $physics --sweeps 30 --checkpoint checkpoint --series mixed.csv --balance off \
    --resize-at 5:88,1,1 --resize-at 10:1,1,88 --resize-at 15:1,88,1
  mixed --resume checkpoint --sweeps 60 --snapshot mixed.pbm --balance paper --resize-every 5
  cmp one.pbm mixed.pbm
  cmp one.csv mixed.csv
done
echo "s390x beside native workers, through resizes and a resume: the lattice and series of a one-worker run"
