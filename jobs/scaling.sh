#!/bin/bash
# Times a study on 1, 2, 4, ... ranks, and prints CSV. From the folder that holds jobs/ and studies/:
#   sbatch --ntasks=256 jobs/scaling.sh strong      or, without Slurm:      jobs/scaling.sh weak 8
# The kinds are strong and weak on a ring, and panels for weak scaling with SZEGO_HOLES holes a rank.
# Further arguments go to szego run.
#SBATCH --job-name=szego-scaling
#SBATCH --exclusive
#SBATCH --time=00:30:00
set -euo pipefail
. jobs/site.sh
kind=${1:?give strong, weak or panels}
most=${2:-${SLURM_NTASKS:?give the largest number of ranks}}
columns=ranks,N,iterations,defect,error,seconds,seconds_sampling,seconds_lsqr,seconds_checking,seconds_writing,peak_memory

# holes COUNT prints about so many circles that cover a fifth of the unit square, each moved off its place in a grid.
holes() {
  awk -v count="$1" 'BEGIN {
    side = int(sqrt(count) + 0.5)
    print "x,y,radius"
    for (j = 0; j < side * side; ++j)
      printf "%.12g,%.12g,%.12g\n", (j % side + 0.5 + 0.2 * sin(j)) / side, (int(j / side) + 0.5 + 0.2 * sin(j * 1.7)) / side, 0.25 / side
  }'
}

for ((ranks = 1; ranks <= most; ranks *= 2)); do
  result=results/scaling-$kind-$ranks.h5
  size=P=$ranks
  if [ "$kind" = panels ]; then
    mkdir -p results
    holes "$((ranks * ${SZEGO_HOLES:-5000}))" >"results/scaling-panels-$ranks.csv"
    size=holes.circles_file=../results/scaling-panels-$ranks.csv
  fi
  launch "$ranks" "$SZEGO" run "studies/scaling-$kind.toml" --set "$size" -o "$result" --overwrite "${@:3}" >&2
  "$SZEGO" table "$result" --csv --columns "$columns" | tail -n "+$((ranks == 1 ? 1 : 2))"
done
