#!/bin/sh
# Batch jobs under a real Slurm with three nodes of two CPUs, and no ssh. Needs root.
# Usage: tests/slurm.sh BUILD
set -eu
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/support/checks.sh"
# shellcheck source=tests/support/room.sh
. "$(dirname "$0")/support/room.sh"

mkdir -p /run/slurm/state
export SLURM_CONF=/run/slurm/slurm.conf
settings="SLURM_CONF=$SLURM_CONF PVM_RSH=/bin/false"
printf '%s\n' ClusterName=room 'SlurmctldHost=office(192.0.2.1)' AuthType=auth/none CredType=cred/none MpiDefault=none \
  ProctrackType=proctrack/pgid TaskPlugin=task/affinity SelectType=select/cons_tres SelectTypeParameters=CR_CPU \
  SlurmdParameters=config_overrides SlurmUser=root StateSaveLocation=/run/slurm/state SlurmdSpoolDir=/run/slurm/%n \
  SlurmctldPidFile=/run/slurm/pid SlurmdPidFile=/run/slurm/%n.pid SlurmctldLogFile=/run/slurm/log \
  SlurmdLogFile=/run/slurm/%n.log SchedulerParameters=batch_sched_delay=0,requeue_delay=0,bf_interval=1 MailProg=/bin/true \
  'NodeName=desk[11-13] NodeAddr=192.0.2.[11-13] CPUs=2' 'PartitionName=all Nodes=ALL Default=YES' >$SLURM_CONF
slurmctld
for n in 11 12 13; do new_node $n && on $n slurmd; done
is_idle() { [ "$(sinfo -h -t idle -o %D)" = 3 ]; }
: >said
within 30 is_idle

brief='ising-host --size 16 --start hot --sweeps 100'
batch() { rm -f said; as_user sbatch --quiet --wait --output said "$@" || fail "sbatch $*"; }
ok() {
  within 40 is_idle
  within 5 is_clear 11 12 13
  echo "ok: $*"
}

batch -N3 -n6 --wrap "$brief"
mentions 'final E = -404'
for n in 11 12 13; do [ "$(grep -c " desk$n " said)" -eq 2 ] || fail "desk$n lacks its two workers"; done
ok "sbatch -N3 -n6 gives six workers on three nodes"

batch -N2 -n3 --wrap "$brief"
mentions 'on 3 workers'
ok "an uneven allocation"

as_user salloc --quiet -N2 -n4 sh -c "$brief" >said 2>&1 || fail salloc
mentions 'on 4 workers'
! grep -q ' office ' said || fail "it computed outside its allocation"
ok "under salloc, the host only directs"

batch -N3 -n6 --wrap "srun $brief"
[ "$(grep -c 'a run of its own' said) $(grep -c 'on 1 worker,' said)" = '6 6' ] || fail "not six runs of one worker"
ok "copies that srun starts stay separate runs"

batch -N2 -n4 --export=NONE --wrap "/run/product/bin/$brief"
mentions 'on 4 workers'
ok "after --export=NONE"

batch -N2 -n4 --wrap "$brief --master \$SLURMD_NODENAME --dry-run; $brief --master 192.0.2.11"
mentions '^  desk12 slots=2'
mentions 'on 4 workers'
ok "--dry-run and --master in a job"

batch -N2 -n4 : -N1 -n2 --wrap "$brief"
mentions 'one of its 2 heterogeneous components'
mentions 'on 4 workers'
as_user salloc --quiet -N2 -n4 : -N1 -n2 sh -c "$brief" >said 2>&1 || fail "heterogeneous salloc"
mentions 'one of its 2 heterogeneous components'
mentions 'on 4 workers'
ok "a heterogeneous job runs on its first component, and says so"

# Usage: type_in_step LINE. script gives srun the terminal that --pty needs.
type_in_step() {
  { echo "$1 >typed 2>&1; exit" && within 100 test -e over; } |
    { as_user script --quiet --command 'srun --quiet -N2 -n4 --pty sh' /dev/null >said 2>&1; touch over; }
  cat typed >>said && rm over typed
}
type_in_step "$brief --json -"
mentions 'Slurm has given this job 4 CPUs on 2 nodes'
[ "$(nproc)" -lt 2 ] || [ "$(grep -c '"cpus": [^1]' said)" -eq 4 ] || fail "workers are bound to one task's CPU"
type_in_step "srun --overlap sh -c '$brief; true'"
[ "$(grep -c 'a run of its own' said)" -eq 4 ] || fail "not four runs"
ok "a run typed in srun --pty has the whole job, and copies that srun starts from there do not"

# The example script, on a lattice that is finished in about 20 s.
job='--size 600 --temperature 2.2 --sweeps 20000 --thermalize auto'
sed "s/--size 4000 .* 1e8/$job --node-rate 6x60 --series run.csv/" /run/product/hostfiles/ising.sbatch >job.sbatch
submit() { id=$(as_user sbatch --parsable --output said job.sbatch); }
has_run() { [ "$(grep -c 'Slurm has given' said)" -ge "$1" ]; }
has_saved() { [ "$(grep -c 'to go on, run' said)" -ge "$1" ]; }
saved_sweep() { ising=/run/product/bin/ising-host && $ising --resume run.checkpoint --dry-run | awk '$1 == "job" { print $NF }'; }
# Usage: interrupt COUNT COMMAND...
interrupt() {
  count=$1
  shift
  within 150 has_run "$count"
  sleep 5
  "$@"
  within 30 has_saved "$count"
  [ "$(saved_sweep)" -gt "$sweep" ] || fail "$* lost the work"
  sweep=$(saved_sweep)
}
as_user sh -c 'rm said; : >said'
sweep=0
submit
interrupt 1 scancel --batch --signal USR1 "$id"
submit
interrupt 2 scancel "$id"
submit
interrupt 3 scontrol requeue "$id"
within 30 sh -c "scontrol update JobId=$id StartTime=now 2>/dev/null"
within 200 grep -q '"sweeps_done": 20000' run.json
# shellcheck disable=SC2086
as_user ising-host $job --series calm.csv >/dev/null 2>&1
cmp calm.csv run.csv
ok "the example script saves on the time limit's signal, on scancel and on a requeue, and ends on the same bits"
