# shellcheck shell=bash
# Sourced by the batch scripts. docs/cluster.md describes the FRP_ variables.

fail() {
    echo "error: $1" >&2
    exit 2
}

[[ ${SLURM_JOB_ID:-} ]] || fail "submit this script with sbatch"
if [[ ${FRP_ENV:-} ]]; then
    [[ -f $FRP_ENV ]] || fail "FRP_ENV: $FRP_ENV is not a file"
    # In a function, or conda's activate would take the job's arguments for its own.
    # shellcheck source=/dev/null
    load_environment() { source "$FRP_ENV"; }
    load_environment || fail "FRP_ENV: $FRP_ENV failed"
    set +e # if that file set it, a stopped job would end before it is requeued
fi
command -v frp-decomp >/dev/null ||
    fail "frp-decomp is not on the PATH; set FRP_ENV to a file that activates its environment"

most_requeues=${FRP_MAX_REQUEUES:-10}
[[ $most_requeues =~ ^(0|[1-9][0-9]*)$ ]] ||
    fail "FRP_MAX_REQUEUES: $most_requeues is not a whole number"

# The scripts ask for no tasks or memory: sbatch would add their #SBATCH lines to a size that the
# user gives in other terms, such as --mem or --ntasks-per-node, instead of overriding them.
# Slurm sets SLURM_NTASKS only for some of those terms, but always lists the tasks, as in 32(x3),4.
if [[ -z ${SLURM_NTASKS:-} ]]; then
    export SLURM_NTASKS=0
    IFS=, read -ra groups <<<"${SLURM_TASKS_PER_NODE:-1}"
    for group in "${groups[@]}"; do
        [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] ||
            fail "SLURM_TASKS_PER_NODE: $group is not a number of tasks; give sbatch --ntasks"
        SLURM_NTASKS=$((SLURM_NTASKS + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
    done
    ((SLURM_NTASKS > 1)) || echo "warning: the job has one task; sbatch --ntasks gives it more" >&2
fi

# A rank's CPUs go to its MIP solver. The matrix products are too small to gain from threads.
threads=${SLURM_CPUS_PER_TASK:-1}
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1

read -ra launcher <<<"${FRP_LAUNCHER:-srun --mpi=pmi2}"
# Some versions of srun do not inherit the CPUs, and by default ranks wait for a dead one for ever.
[[ ${launcher[0]##*/} != srun ]] || launcher+=("--cpus-per-task=$threads" --kill-on-bad-exit=1)

# Usage: run_or_requeue SIGNAL COMMAND...
# When Slurm warns of the wall time, stops COMMAND with SIGNAL and puts the job back in the queue.
run_or_requeue() {
    local signal=$1 child status warned='' job=$SLURM_JOB_ID
    # The plain id of an array's last task stands for the whole array.
    [[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

    # In the background, since a trap would wait for a command in the foreground.
    "${@:2}" &
    child=$!
    trap 'warned=yes; kill -s "$signal" $child 2>/dev/null' USR1
    while
        wait $child
        status=$?
        kill -0 $child 2>/dev/null
    do :; done

    if [[ $warned ]] && ((status != 0)); then
        if ((${SLURM_RESTART_COUNT:-0} < most_requeues)); then
            echo "The wall time is nearly over: requeueing job $job" >&2
            scontrol requeue "$job"
        else
            echo "Not requeued: FRP_MAX_REQUEUES is $most_requeues. Submit again to continue" >&2
        fi
    fi
    exit $status
}

# Usage: run_on_all_tasks COMMAND [arguments of frp-decomp COMMAND]
run_on_all_tasks() {
    local word own=(--threads "$threads")
    for word; do
        [[ ${word%%=*} != --threads ]] || own=()
    done
    run_or_requeue USR1 "${launcher[@]}" -n "$SLURM_NTASKS" frp-decomp "$1" "${own[@]}" "${@:2}"
}

# Usage: run_study CASE [options]
run_study() {
    run_on_all_tasks run --resume "$@"
}
