#!/bin/sh
# Solves a folder of models, or the LPs of an .npz stack, as a Slurm job array, one shard for each task:
#
#   sbatch --array=1-8 --cpus-per-task=4 tools/slurm/batch.sbatch MODELS RESULTS [FLAGS...]
#
# Each task writes its own file in the folder RESULTS. Submitting the same line again solves only what is missing, and
# so does a task that Slurm requeues. To run only some tasks again, set SHARDS to their number at first. For GPUs add
# --gres=gpu:1, and set GPUSIMPLEX to a build that can use them. The task then fails unless it can, where auto would go
# on without: pass --engine auto to share the work with the cores.
#
#SBATCH --job-name=gpusimplex
#SBATCH --requeue
set -eu
models=${1:?give the folder of models, or a stack}
results=${2:?give the folder for the results}
shift 2
shard=${SLURM_ARRAY_TASK_ID:?submit this with --array=1-N}
shards=${SHARDS:-$SLURM_ARRAY_TASK_MAX}

# Without --cpus-per-task, the task has all the cores that it was given on its node. With neither, all that it may run
# on.
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-0}}
engine=auto
if [ -n "${SLURM_JOB_GPUS:-${SLURM_GPUS_ON_NODE:-}}" ]; then
	engine=cuda
fi

mkdir -p "$results"
exec "${GPUSIMPLEX:-gpusimplex}" batch "$models" --shard "$shard/$shards" --threads "$threads" --engine "$engine" \
	--out "$results/shard-$shard-of-$shards.jsonl" --resume "$@"
