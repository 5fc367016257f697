#!/bin/bash
# The scaling experiments, on 1, 2, 4 ... of the job's tasks. A requeued job skips finished runs.
#
#   sbatch --ntasks=16 --mem-per-cpu=2G slurm/scaling.sbatch --out DIR [options of scripts/scaling]
#
#SBATCH --job-name=frp-scaling
#SBATCH --time=08:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Slurm runs a copy of this file, so its own path does not lead to the checkout.
root=${FRP_ROOT:-.}
source "$root/slurm/common.sh" || {
    echo "error: submit from the checkout of frp-decomp, or set FRP_ROOT to it" >&2
    exit 2
}

run_or_requeue TERM "$root/scripts/scaling" --launcher "${launcher[*]@Q}" "$@"
