#!/bin/bash
# Solves one problem with GNU parallel: splits it, runs one part per core, and merges the parts.
#
#   parallel.sh FOLDER PARTS INSTANCE --budget B [other options of gorg solve]
#
# Running it again with the same FOLDER goes on with the unfinished parts. Options for parallel, such as --jobs, go
# in PARALLEL. Set GORG if gorg is not on the PATH.
set -euo pipefail
shopt -s nullglob

if (($# < 3)); then
    echo "usage: $0 FOLDER PARTS INSTANCE --budget B [OPTIONS]" >&2
    exit 2
fi
gorg=${GORG:-gorg}
folder=$1
parts=$2
shift 2
mkdir -p "$folder"

# The parts' checkpoints belong to one split, so it must not change once it is there.
if [[ ! -e $folder/split.checkpoint ]]; then
    # Exit codes 3 and 4 say that there is no design, or none yet. Parts and merge cope with both.
    "$gorg" solve "$@" --split "$parts" --resume "$folder/search.checkpoint" \
        --checkpoint "$folder/search.checkpoint" >>"$folder/split.log" || (($? == 3 || $? == 4))
    mv "$folder/search.checkpoint" "$folder/split.checkpoint"
fi

# A part that fails must not keep the others from being merged. The long --termseq gives each time to save.
seq "$parts" | parallel --quote --joblog "$folder/jobs.log" --termseq TERM,30000,KILL,25 \
    "$gorg" solve "$@" --threads 1 --resume "$folder/split.checkpoint" --shard "{}/$parts" \
    --checkpoint "$folder/part-{}.checkpoint" --share "$folder/designs" >>"$folder/parts.log" 2>&1 || true

exec "$gorg" merge "$folder/split.checkpoint" "$folder"/part-*.checkpoint \
    --checkpoint "$folder/remaining.checkpoint" -o "$folder/result.json"
