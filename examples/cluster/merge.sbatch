#!/bin/bash
#SBATCH --job-name=gorg-merge
#SBATCH --mem=4G
#SBATCH --time=00:30:00
# Argument: FOLDER. See submit.sh.
set -euo pipefail
shopt -s nullglob
folder=$1

if [[ ! -e $folder/split.checkpoint ]]; then
    echo "the split has not finished; see $folder/split.log, and submit again to go on with it" >&2
    exit 1
fi
merged=0
"${GORG:-gorg}" merge "$folder/split.checkpoint" "$folder"/part-*.checkpoint \
    --checkpoint "$folder/remaining.checkpoint" -o "$folder/result.json" || merged=$?

if grep -qs '"missing_parts": \[[0-9]' "$folder/result.json"; then
    echo "some parts have left no checkpoint; see $folder/part-*.log, and submit again to go on with them" >&2
    exit 1
fi
exit "$merged"
