#!/bin/bash
# Solves one problem with GNU parallel: splits it, runs one part per core, and merges the parts.
#
#   parallel.sh FOLDER PARTS INSTANCE --budget B [other options of gorg solve]
#
# Running it again with the same FOLDER goes on with the unfinished parts. Options for parallel, such as --jobs, go
# in PARALLEL. Set GORG if gorg is not on the PATH.
set -euo pipefail
shopt -s nullglob

threads_remedy="each part has one, and PARALLEL='--jobs N' sets how many run at once"
# shellcheck source=examples/cluster/common.sh
source "$(dirname "$0")/common.sh"
check_arguments "$@"
# The parallel of moreutils takes other options.
[[ $(parallel --version 2>/dev/null </dev/null) == *GNU* ]] || refuse "GNU parallel was not found; install it"
folder=$1
parts=$2
shift 2
mkdir -p "$folder"

split_once "$folder" "$parts" "$@"

# A part that fails must not keep the others from being merged. The long --termseq gives each time to save.
status=0
rm -f "$folder/jobs.log"
seq "$parts" | parallel --quote --joblog "$folder/jobs.log" --termseq TERM,30000,KILL,25 \
    "$gorg" solve "$@" --threads 1 --resume "$folder/split.checkpoint" --shard "{}/$parts" \
    --checkpoint "$folder/part-{}.checkpoint" --share "$folder/designs" >>"$folder/parts.log" 2>&1 || status=$?

merged=0
"$gorg" merge "$folder/split.checkpoint" "$folder"/part-*.checkpoint \
    --checkpoint "$folder/remaining.checkpoint" -o "$folder/result.json" || merged=$?

# parallel takes the exit codes 3 and 4 of a part without a design for failures too. The log has code and signal.
ended=$(awk -F'\t' '$7 ~ /^[034]$/ && $8 == 0' "$folder/jobs.log" 2>/dev/null | wc -l) || true
if ((status != 0 && ended != parts)); then
    echo "error: $((parts - ended)) of $parts parts failed; see $folder/parts.log" >&2
    exit 1
fi
exit "$merged"
