# shellcheck shell=bash
# The one place for your cluster's settings. The job scripts beside this file source it.

# module load gcc openmpi petsc slepc hdf5 fftw

# The program: a full path, or a name on the PATH.
SZEGO=${SZEGO:-szego}

# launch RANKS COMMAND... starts an MPI program. Under Slurm this may be: srun --mpi=pmix -n "$@"
launch() { mpiexec -n "$@"; }

export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
# After sbatch --export=NONE, srun would start the ranks without these settings.
export SLURM_EXPORT_ENV=ALL
