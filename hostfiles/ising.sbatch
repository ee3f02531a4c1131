#!/bin/sh
#SBATCH --nodes=3
#SBATCH --ntasks=6
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# Two minutes before the time is up, Slurm tells this script to save and stop.
#SBATCH --signal=B:USR1@120

# exec makes ising-host the script's own process, so that it gets Slurm's signals and the time to
# save. --continue makes the same line go on after a requeue, or when you submit it again.
exec ising-host --size 4000 --temperature 2.2 --sweeps 1e8 \
  --checkpoint run.checkpoint --continue --json run.json
