#!/bin/bash
# One Slurm job for one study. From the folder that holds jobs/: sbatch jobs/slurm.sh STUDY.toml [run options]
# Submit it again to go on after the time limit. For arrays that requeue themselves, use szego submit.
#SBATCH --job-name=szego
#SBATCH --ntasks=16
#SBATCH --time=01:00:00
set -euo pipefail
. jobs/site.sh
launch "$SLURM_NTASKS" "$SZEGO" run "$@"
