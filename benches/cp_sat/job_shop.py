"""CP-SAT's side of the job shops: `python3 job_shop.py WORKERS < rows`.

Each row is a job, as pairs of machine and duration. Prints the makespan, conflicts, CPU seconds,
wall seconds and peak KiB on one line. The times are the solver's alone, without Python's.
"""

import sys
import time
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

jobs = [[int(number) for number in line.split()] for line in sys.stdin]
horizon = sum(sum(job[1::2]) for job in jobs)

model = cp_model.CpModel()
makespan = model.new_int_var(0, horizon, "")
machines = defaultdict(list)
for job in jobs:
    end = 0
    for machine, duration in zip(job[::2], job[1::2]):
        start = model.new_int_var(0, horizon, "")
        model.add(start >= end)
        machines[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
        end = start + duration
    model.add(makespan >= end)
for intervals in machines.values():
    model.add_no_overlap(intervals)
model.minimize(makespan)

solver = cp_model.CpSolver()
solver.parameters.num_workers = int(sys.argv[1])
cpu, wall = time.process_time(), time.perf_counter()
status = solver.solve(model)
cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
if status != cp_model.OPTIMAL:
    sys.exit("CP-SAT proved no optimum")

peak_kib = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
print(solver.value(makespan), solver.num_conflicts, cpu, wall, peak_kib)
