#!/bin/bash
# Solves one problem on a Slurm cluster: a job that splits it, an array of parts, and a job that merges them.
#
#   submit.sh FOLDER PARTS INSTANCE --budget B [other options of gorg solve]
#
# FOLDER must be on a file system that all nodes see. Submitting again with the same FOLDER, once the jobs have
# ended, goes on with the unfinished parts. Set times and cores in the .sbatch files, and GORG if gorg is not on the PATH.
set -euo pipefail

if (($# < 3)); then
    echo "usage: $0 FOLDER PARTS INSTANCE --budget B [OPTIONS]" >&2
    exit 2
fi
here=$(dirname "$0")
folder=$1
parts=$2
mkdir -p "$folder"

# Prints the job's id, without the name of the cluster that may follow it.
submit() {
    sbatch --parsable "$@" | cut -d';' -f1
}

split=$(submit --output="$folder/split.log" "$here/split.sbatch" "$@")
array=$(submit --output="$folder/part-%a.log" --dependency="afterok:$split" --kill-on-invalid-dep=yes \
    --array="1-$parts" "$here/part.sbatch" "$@")
# After any end, since parts that were killed have left checkpoints.
merge=$(submit --output="$folder/merge.log" --dependency="afterany:$array" "$here/merge.sbatch" "$folder")
echo "submitted jobs $split (split), $array (parts) and $merge (merge); the result will be $folder/result.json"
