#!/bin/bash
#SBATCH --job-name=gorg-merge
#SBATCH --time=00:30:00
# Argument: FOLDER. See submit.sh.
set -euo pipefail
shopt -s nullglob
folder=$1

exec "${GORG:-gorg}" merge "$folder/split.checkpoint" "$folder"/part-*.checkpoint \
    --checkpoint "$folder/remaining.checkpoint" -o "$folder/result.json"
