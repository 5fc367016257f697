#!/bin/bash
# A study for each task of an array, each in its own folder in DIR, and requeued on its own.
#
#   sbatch --array=1-20 --ntasks=4 slurm/array.sbatch seeds DIR CASE [options of frp-decomp run]
#   sbatch --array=1-3 --ntasks=4 slurm/array.sbatch studies DIR a.toml b.toml c.toml [options]
#
#SBATCH --job-name=frp-array
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Slurm runs a copy of this file, so its own path does not lead to the checkout.
root=${FRP_ROOT:-.}
source "$root/slurm/common.sh" || {
    echo "error: submit from the checkout of frp-decomp, or set FRP_ROOT to it" >&2
    exit 2
}

task=${SLURM_ARRAY_TASK_ID:-}
[[ $task ]] || fail "submit this script with sbatch --array"
[[ $# -ge 3 && $1 =~ ^(seeds|studies)$ ]] ||
    fail "give seeds DIR CASE [options], or studies DIR FILE... [options]"
over=$1 out=$2
shift 2
for word; do
    if [[ ${word%%=*} == --out || ($over == seeds && ${word%%=*} == --seed) ]]; then
        fail "${word%%=*} is set by the array; leave it out"
    fi
done

if [[ $over == seeds ]]; then
    run_study "$@" --seed "$task" --out "$out/seed-$task"
else
    studies=()
    while [[ $# -gt 0 && $1 != --* ]]; do
        studies+=("$1")
        shift
    done
    count=${#studies[@]}
    ((1 <= task && task <= count)) || fail "task $task has no study; use --array=1-$count"
    ((SLURM_ARRAY_TASK_COUNT >= count)) ||
        echo "warning: the array runs $SLURM_ARRAY_TASK_COUNT of the $count studies" >&2
    study=${studies[task - 1]}
    name=${study##*/}
    run_study "$study" "$@" --out "$out/$task-${name%.*}"
fi
