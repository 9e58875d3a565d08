#!/bin/bash
# Solves a job once for each value of one key, with the results in sweep/KEY=VALUE:
#   sbatch --array=0-3 jobs/sweep.sbatch jobs/slope.toml material.0.cohesion 8 12 16 20
#
# The array's indices pick the values. Options of limitload-mpi, such as --resume, follow them.
# See plain.sbatch for the PATH and LIMITLOAD_MPI_TYPE.
#SBATCH --job-name=limitload-sweep
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60

set -eu
job=$1
key=$2
shift 2
values=()
while (($#)) && [[ $1 != --* ]]; do
    values+=("$1")
    shift
done
if ((${SLURM_ARRAY_TASK_ID:-${#values[@]}} >= ${#values[@]})); then
    echo "${#values[@]} values need sbatch --array=0-$((${#values[@]} - 1))" >&2
    exit 2
fi
setting=$key=${values[SLURM_ARRAY_TASK_ID]}

mkdir -p sweep
# The shell of an interactive step has that step's plugin in SLURM_MPI_TYPE, which says nothing about this program.
[[ -z ${SLURM_STEP_ID:-} ]] || unset SLURM_MPI_TYPE
# Open MPI needs pmix, which is seldom the cluster's default.
[[ $(ldd "$(command -v limitload-mpi)") != *libopen-pal* || ${SLURM_MPI_TYPE:-} == pmix* ]] || export SLURM_MPI_TYPE=pmix
[[ -z ${LIMITLOAD_MPI_TYPE:-} ]] || export SLURM_MPI_TYPE=$LIMITLOAD_MPI_TYPE

# Slurm starts a job again after a pre-emption or a node's failure.
((${SLURM_RESTART_COUNT:-0} == 0)) || set -- "${@/#--fresh/--resume}" --resume
srun limitload-mpi "$job" --set "$setting" --output "sweep/$setting" "$@"
