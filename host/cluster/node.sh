#!/bin/sh
# What runs on a node for as long as its daemon does. ising-host carries this text, and sends it to
# the node's `sh` in one login; session.cpp is the other side. It needs only the usual tools.
#
# Before it come these variables, and as "$@" the places where the node may have the worker:
#   tag        tells this run's folders for this node from all others
#   patience   the seconds without a line from the host after which the network counts as cut
#   daemon     the command for the node's own pvmd
#   release    what the worker's --version must print
#   upload     as --upload
#   network    as --network
# shellcheck disable=SC2016,SC2154

# A login script may have left a line unfinished.
tell() { printf '\nising-node %s\n' "$*"; }

# In two halves, because a batch system's SIGALRM would end one.
hear() { hear_half || hear_half; }
hear_half() { timeout $(((patience + 1) / 2)) sh -c 'read -r line && printf "%s\n" "$line"' 2>/dev/null; }

# However the session ends, the daemon and the folder go with it.
leave() {
  trap '' HUP INT TERM
  [ -z "$listener" ] || kill -KILL "$listener" 2>/dev/null
  for signal in TERM 0 0 0 0 0 0 0 0 0 0 KILL; do
    [ -n "$process" ] && kill -"$signal" "$process" 2>/dev/null && sleep 0.05
  done
  # pvmd leads the process group of its tasks. One that was stopped ends as soon as it runs again.
  [ -z "$group" ] || kill -s CONT -- "-$group" 2>/dev/null
  logs=$([ -z "$folder" ] || cat "$folder/output" "$folder"/pvml.* 2>/dev/null | tail -n 8 | sed 's/^/ising-log /')
  for pause in 1 1 1 1 0; do # NFS keeps a file for as long as it is in use
    rm -rf "$folder" 2>/dev/null && break
    sleep $pause
  done
  printf '\n%s\n' "$logs"
  tell "ended $status"
  exit
}

# Usage: make_folder KILOBYTES [runs]. The path must suit a socket, PATH and LD_LIBRARY_PATH.
make_folder() {
  for parent in "$pvm_tmp" "$TMPDIR" /tmp "$XDG_RUNTIME_DIR" /dev/shm /var/tmp "$HOME"; do
    case $parent in /*[!-A-Za-z0-9_./]* | [!/]* | '') continue ;; esac
    [ ${#parent} -le 60 ] || continue
    [ -z "$(find "$parent/." -prune -perm -002 ! -perm -1000 2>&1)" ] || continue
    # One that was there before a reboot, or before this call.
    find "$parent/." ! -name . -prune -name "ising-$tag.*" -user "$uid" -exec rm -rf {} + 2>/dev/null
    [ ! -d "$folder" ] || rm -rf "$folder"
    folder=$(mktemp -d "$parent/ising-$tag.XXXXXX" 2>/dev/null) || continue
    df -Pk "$folder" | { read -r _ && read -r _ _ _ free _ && [ "$free" -ge "$1" ]; } || continue
    { echo '#!/bin/sh' >"$folder/trial"; } 2>/dev/null || continue
    [ $# -eq 1 ] || { chmod +x "$folder/trial" && "$folder/trial"; } 2>/dev/null || continue
    exec 9<"$folder"
    flock -s 9 2>/dev/null # or systemd-tmpfiles would take a long run's files for litter
    export PVM_TMP="$folder" ISING_BIN="$folder/bin"
    return 0
  done
  return 1
}

has_daemon() { (export PVM_ALLOW_ROOT=1 && eval "$daemon -t") >"$folder/output" 2>&1 </dev/null; }

# The first that can be run is the one that PVM would start.
find_worker() {
  for worker; do
    if [ -x "$worker" ] && ! [ -d "$worker" ]; then return; fi
  done
}

is_complete() { has_daemon && [ "$("$worker" --version 2>/dev/null </dev/null)" = "$release" ]; }

# Usage: wrap COMMAND PROGRAM. A loader that came along gets the program's name, for ps to show.
wrap() {
  start="env LD_LIBRARY_PATH=$folder/files"
  if [ -e "$folder/files/loader" ]; then
    cp "$folder/files/loader" "$folder/loaders/$2" || return
    start="$folder/loaders/$2 --library-path $folder/files"
  fi
  printf '#!/bin/sh\nexec %s %s "$@"\n' "$start" "$folder/files/$2" >"$folder/bin/$1"
}

# Usage: use_files [COMMAND], which is the name under which PVM is to find the worker.
use_files() {
  wrap pvmd pvmd && { [ $# -eq 0 ] || wrap "$1" ising-worker; } && chmod -R u+x "$folder" || return
  daemon=$folder/bin/pvmd
  [ $# -eq 0 ] || worker=$folder/bin/$1
  export PVM_ROOT="${PVM_ROOT:-/usr/lib/pvm3}"
  export PVM_PATH="$folder/bin:${PVM_PATH:-\$HOME/pvm3/bin/\$PVM_ARCH:\$PVM_ROOT/bin/\$PVM_ARCH}"
  has_daemon && { [ $# -eq 0 ] || "$worker" --version >>"$folder/output" 2>&1 </dev/null; }
}

# Returns when the host has gone, or has fallen silent.
listen() {
  if [ "$network" = ssh ]; then
    "$worker" --relay "$patience" 2>>"$folder/output"
  else
    while hear; do :; done >/dev/null 2>&1
  fi
}

# Usage: run_daemon PORT ARGUMENT... Its answer goes straight to the host. With -f it stays our child.
run_daemon() {
  [ "$1" = 0 ] || export PVMNETSOCKPORT="$1"
  export ISING_NETWORK="$network"
  shift
  rm -f "$folder"/pvml.* "$folder/output"
  case $daemon in *[\;\&\|]*) ;; *) daemon="exec env $daemon" ;; esac
  # shellcheck disable=SC3045
  ulimit -Sn 1024 2>/dev/null # pvmd closes every possible descriptor for each task
  eval "$daemon $* -f" 2>>"$folder/output" </dev/null &
  process=$! group=$!
  exec 3<&0
  { listen; kill $$; } <&3 &
  listener=$!
  wait $process
  status=$? process=
  leave
}

folder='' process='' group='' listener='' status='' pvm_tmp=$PVM_TMP uid=$(id -u)
unset PVMSOCK PVMEPID PVM_VMID
trap '' USR1 USR2 XCPU ALRM PIPE # a batch system's notices are for the host
trap leave HUP INT TERM
read -r boot </proc/sys/kernel/random/boot_id
tell "hello $(uname -m) $uid $boot@$(readlink /proc/self/ns/net) $SSH_CONNECTION"
make_folder 100 || leave
find_worker "$@"
if [ "$upload" = never ] || { [ "$upload" = auto ] && is_complete; }; then tell complete; else tell next; fi

while line=$(hear); do
  # shellcheck disable=SC2086
  set -- $line
  [ $# -gt 0 ] || continue
  order=$1
  shift
  case $order in
    room) make_folder "$1" runs && mkdir "$folder/bin" "$folder/files" "$folder/loaders" ;;
    take) timeout $((patience + $2 / 10000)) head -c "$2" >"$folder/files/$1" ;;
    use) if use_files "$@"; then tell complete && continue; fi ;;
    start) run_daemon "$@" ;;
    end) false ;;
  esac || break
  tell next
done
leave
