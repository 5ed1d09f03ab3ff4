#!/bin/bash
#SBATCH --job-name=gorg-part
#SBATCH --cpus-per-task=1
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# Arguments: FOLDER PARTS, then those of gorg solve. See submit.sh.
set -euo pipefail
folder=$1
parts=$2
shift 2

# With exec, the SIGTERM at the time limit reaches gorg, which saves. A requeued task finds its checkpoint by itself.
exec "${GORG:-gorg}" solve "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --resume "$folder/split.checkpoint" --shard "$SLURM_ARRAY_TASK_ID/$parts" \
    --checkpoint "$folder/part-$SLURM_ARRAY_TASK_ID.checkpoint" --share "$folder/designs"
