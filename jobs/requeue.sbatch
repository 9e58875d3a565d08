#!/bin/bash
# Solves a job that may outlast the time limit:  sbatch jobs/requeue.sbatch jobs/slope-3d.toml --set mesh.refine=2
#
# Shortly before the limit Slurm sends USR1, and the solver writes a checkpoint and exits with 75. The job then goes
# back into the queue and resumes, as it does after pre-emption. See plain.sbatch for the PATH and LIMITLOAD_MPI_TYPE.
#SBATCH --job-name=limitload
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

interrupted=75
# A time limit too short for one step would otherwise requeue for ever.
most_restarts=20

# The shell of an interactive step has that step's plugin in SLURM_MPI_TYPE, which says nothing about this program.
[[ -z ${SLURM_STEP_ID:-} ]] || unset SLURM_MPI_TYPE
# Open MPI needs pmix, which is seldom the cluster's default.
[[ $(ldd "$(command -v limitload-mpi)") != *libopen-pal* || ${SLURM_MPI_TYPE:-} == pmix* ]] || export SLURM_MPI_TYPE=pmix
[[ -z ${LIMITLOAD_MPI_TYPE:-} ]] || export SLURM_MPI_TYPE=$LIMITLOAD_MPI_TYPE

# --fresh holds for the first start only.
[[ ${SLURM_RESTART_COUNT:-0} == 0 && " $* " == *" --fresh "* ]] || set -- "${@/#--fresh/--resume}" --resume
srun limitload-mpi "$@"
status=$?
if ((status == interrupted && ${SLURM_RESTART_COUNT:-0} < most_restarts)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
