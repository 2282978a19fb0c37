"""HIS for an empty shop of identical machines, a stage at a time, in plain Python: the kernels' peer for speed."""


def makespan(sequence, times, machines):
    ready = dict.fromkeys(sequence, 0)
    for stage, count in enumerate(machines):
        free = [0] * count
        waiting = [job for job in sequence if times[job][stage]]
        while waiting:
            machine = free.index(min(free))
            start = max(free[machine], min(ready[job] for job in waiting))
            job = next(job for job in waiting if ready[job] <= start)
            waiting.remove(job)
            free[machine] = ready[job] = start + times[job][stage]
    return max(ready.values())


def his(times, machines):
    """`times` has a row for each job, and `machines` a count for each stage. Gives the jobs' indices."""

    def cost(trial):
        return makespan(trial, times, machines)

    q2 = sorted(range(len(times)), key=lambda job: -sum(times[job]))
    best = min([q2[:2], q2[1::-1]], key=cost)
    for job in q2[2:]:
        best = min(([*best[:position], job, *best[position:]] for position in range(len(best) + 1)), key=cost)
    return best
