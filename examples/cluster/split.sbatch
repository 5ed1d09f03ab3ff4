#!/bin/bash
#SBATCH --job-name=gorg-split
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# Arguments: FOLDER PARTS, then those of gorg solve. See submit.sh.
set -euo pipefail
folder=$1
parts=$2
shift 2

# The parts' checkpoints belong to one split, so it must not change once it is there.
if [[ ! -e $folder/split.checkpoint ]]; then
    # Exit codes 3 and 4 say that there is no design, or none yet. Parts and merge cope with both.
    "${GORG:-gorg}" solve "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" --split "$parts" \
        --resume "$folder/search.checkpoint" --checkpoint "$folder/search.checkpoint" || (($? == 3 || $? == 4))
    mv "$folder/search.checkpoint" "$folder/split.checkpoint"
fi
