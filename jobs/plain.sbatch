#!/bin/bash
# Solves one job:  sbatch jobs/plain.sbatch jobs/slope.toml [options of limitload-mpi]
#
# limitload-mpi must be on the PATH. Options of sbatch override the lines below: sbatch --ntasks=64 ...
# SLURM_MPI_TYPE names the plugin that suits your MPI (srun --mpi=list): pmix for Open MPI, pmi2 for MPICH.
#SBATCH --job-name=limitload
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60

srun --mpi="${SLURM_MPI_TYPE:-pmix}" limitload-mpi "$@"
