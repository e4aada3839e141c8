#!/bin/bash
# Times a study on 1, 2, 4, ... ranks, and prints CSV. From the folder that holds jobs/ and studies/:
#   sbatch --ntasks=256 jobs/scaling.sh strong      or, without Slurm:      jobs/scaling.sh weak 8
# Further arguments go to szego run.
#SBATCH --job-name=szego-scaling
#SBATCH --exclusive
#SBATCH --time=00:30:00
set -euo pipefail
. jobs/site.sh
kind=${1:?give strong or weak}
most=${2:-${SLURM_NTASKS:?give the largest number of ranks}}
columns=ranks,N,iterations,error,seconds,seconds_sampling,seconds_lsqr,seconds_checking,seconds_writing,peak_memory

for ((ranks = 1; ranks <= most; ranks *= 2)); do
  result=results/scaling-$kind-$ranks.h5
  launch "$ranks" "$SZEGO" run "studies/scaling-$kind.toml" --set P="$ranks" -o "$result" --overwrite "${@:3}" >&2
  "$SZEGO" table "$result" --csv --columns "$columns" | tail -n "+$((ranks == 1 ? 1 : 2))"
done
