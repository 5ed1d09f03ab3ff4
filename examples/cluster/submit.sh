#!/bin/bash
# Solves one problem on a Slurm cluster: a job that splits it, an array of parts, and a job that merges them.
#
#   submit.sh FOLDER PARTS INSTANCE --budget B [other options of gorg solve]
#
# FOLDER must be on a file system that all nodes see. Submitting again with the same FOLDER, once the jobs have
# ended, goes on with what is unfinished. Set times, cores and memory in the .sbatch files, and GORG if gorg is not on
# the PATH.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
threads_remedy="set --cpus-per-task in split.sbatch and part.sbatch"
# shellcheck source=examples/cluster/common.sh
source "$here/common.sh"
check_arguments "$@"
command -v sbatch >/dev/null || refuse "sbatch was not found; without Slurm, use parallel.sh"
folder=$1
parts=$2

# An array's tasks are numbered below MaxArraySize, which is 1001 unless the cluster says otherwise.
array_size=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *//p' || true)
most_parts=$((${array_size:-1001} - 1))
((parts <= most_parts)) || refuse "this cluster's job arrays hold at most $most_parts parts; ask for fewer"
mkdir -p "$folder"

# Prints the job's id, without the name of the cluster that may follow it.
submit() {
    sbatch --parsable "$@" | cut -d';' -f1
}

# If a later job is refused, the earlier ones must not stay in the queue.
trap 'scancel ${split:-} ${array:-} 2>/dev/null' ERR
split=$(submit --output="$folder/split.log" "$here/split.sbatch" "$here/common.sh" "$@")
array=$(submit --output="$folder/part-%a.log" --dependency="afterok:$split" --kill-on-invalid-dep=yes \
    --array="1-$parts" "$here/part.sbatch" "$here/common.sh" "$@")
# After any end, since parts that were killed have left checkpoints.
merge=$(submit --output="$folder/merge.log" --dependency="afterany:$array" "$here/merge.sbatch" "$folder")
echo "submitted jobs $split (split), $array (parts) and $merge (merge); the result will be $folder/result.json"
