#!/bin/sh
# What the scripts of the long checks share. They keep a run's messages in the file `said`.

fail() {
  echo "FAILED: $*" >&2
  cat said >&2
  exit 1
}

mentions() { grep -q -e "$1" said || fail "no '$1' in:"; }

# Usage: within SECONDS COMMAND...
within() {
  end=$(($(date +%s) + $1))
  shift
  until "$@"; do
    [ "$(date +%s)" -le "$end" ] || fail "waited in vain for: $*"
    sleep 0.1
  done
}

says() { within 60 grep -q -e "$1" said; }
