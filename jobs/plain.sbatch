#!/bin/bash
# Solves one job:  sbatch jobs/plain.sbatch jobs/slope.toml [options of limitload-mpi]
#
# limitload-mpi must be on the PATH. Options of sbatch override the lines below: sbatch --ntasks=64 ...
# LIMITLOAD_MPI_TYPE names srun's plugin (srun --mpi=list): pmi2 for MPICH and Intel MPI, cray_shasta for Cray MPICH.
# Without it, Open MPI gets pmix and any other library the cluster's default.
#SBATCH --job-name=limitload
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60

# The shell of an interactive step has that step's plugin in SLURM_MPI_TYPE, which says nothing about this program.
[[ -z ${SLURM_STEP_ID:-} ]] || unset SLURM_MPI_TYPE
# Open MPI needs pmix, which is seldom the cluster's default.
[[ $(ldd "$(command -v limitload-mpi)") != *libopen-pal* || ${SLURM_MPI_TYPE:-} == pmix* ]] || export SLURM_MPI_TYPE=pmix
[[ -z ${LIMITLOAD_MPI_TYPE:-} ]] || export SLURM_MPI_TYPE=$LIMITLOAD_MPI_TYPE

# Slurm starts a job again after a pre-emption or a node's failure.
((${SLURM_RESTART_COUNT:-0} == 0)) || set -- "${@/#--fresh/--resume}" --resume
srun limitload-mpi "$@"
