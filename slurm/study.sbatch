#!/bin/bash
# One study, which is requeued and resumed until it is finished.
#
#   sbatch --ntasks=10 --mem-per-cpu=2G slurm/study.sbatch CASE --out DIR [options of frp-decomp run]
#
#SBATCH --job-name=frp-study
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

run_study "$@"
