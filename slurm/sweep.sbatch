#!/bin/bash
# A sweep, with one run for each task of an array. Each task is requeued on its own.
#
#   sbatch --array=1-N --ntasks=4 slurm/sweep.sbatch CASE --out DIR --vary OPTION=A,B [options]
#
# frp-decomp sweep with the same arguments and --list numbers the runs from 1 to N.
#
#SBATCH --job-name=frp-sweep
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

[[ ${SLURM_ARRAY_TASK_ID:-} ]] || fail "submit this script with sbatch --array"
for word; do
    [[ ${word%%=*} != --task ]] || fail "--task is set by the array; leave it out"
done

run_on_all_tasks sweep --task "$SLURM_ARRAY_TASK_ID" "$@"
