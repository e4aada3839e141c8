#!/bin/bash
# A PBS Pro array of four shards. From the folder that holds jobs/: qsub -v STUDY=my.toml jobs/pbs.sh
# Submit it again to go on after the time limit; then join the shards with szego merge results/my.h5.
#PBS -N szego
#PBS -J 0-3
#PBS -l select=1:ncpus=16:mpiprocs=16
#PBS -l walltime=01:00:00
set -euo pipefail
cd "$PBS_O_WORKDIR"
. jobs/site.sh
launch "$(wc -l <"$PBS_NODEFILE")" "$SZEGO" run "$STUDY" --shard "$PBS_ARRAY_INDEX/4"
