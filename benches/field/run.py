#!/usr/bin/env python3
"""Runs a solver on public rosters, schedules and routes, checks each answer, and gives its gap to the best known cost.

  run.py DATA LIST PROGRAM [--seconds 10] [--threads 1] [--only REGEX]

DATA holds clones of ScheduleOpt/benchmarks, ScheduleOpt/optalcp-benchmarks, PyVRP/Instances and wssuite/NurseScheduler.
LIST is instances.tsv, or sizes.tsv for large instances, most of which are generated. PROGRAM is peers.py, or
target/release/field after `cargo build --release -p arcwise-bench --bin field`.
Needs `pip install ortools pyvrp` and GNU time. No solution counts as a gap of 100%, and so does any larger gap.
"""
import argparse
import csv
import json
import math
import re
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

import costs
import generators
import readers

MEMORY_CAP = "--as=12000000000"


def run(problem, options):
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(problem, file)
        file.flush()
        patience = 3 * options.seconds + 60
        command = ["time", "-f", "%M", "timeout", patience, "prlimit", MEMORY_CAP, options.program, file.name, options.seconds, options.threads]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    answer = json.loads(done.stdout) if done.returncode == 0 else {"solution": None, "error": done.stderr.splitlines()[0][:100]}
    return answer | {"mib": int(done.stderr.split()[-1]) // 1024}


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data", type=Path), parser.add_argument("list"), parser.add_argument("program")
    parser.add_argument("--seconds", type=float, default=10), parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--only", default="")
    options, gaps = parser.parse_args(), defaultdict(list)
    print("family", "instance", "best", "cost", "gap", "bound", "built", "first", "seconds", "mib", "error", sep="\t")
    for row in csv.DictReader(Path(options.list).read_text().splitlines(), delimiter="\t"):
        if not re.search(options.only, row["family"] + " " + row["file"]):
            continue
        generate = getattr(generators, row["family"], None)
        problem = generate(int(row["file"])) if generate else getattr(readers, row["family"])(options.data / row["file"])
        answer = run(problem, options)
        cost = getattr(costs, problem["kind"])(problem, answer["solution"]) if answer["solution"] else None
        assert cost == answer.get("cost", cost), f"{row['file']}: the solver reports another cost"
        best = int(row["best"]) if row["best"] != "-" else cost or math.inf
        assert (answer.get("bound") or 0) <= min(best, cost or best), f"{row['file']}: the bound is above a known solution"
        gap = 100 if cost is None else min(100, 100 * (cost - best) / best)
        gaps[problem["kind"]].append(gap)
        times = ["-" if answer.get(key) is None else f"{answer[key]:.2f}" for key in ("built", "first", "seconds")]
        print(row["family"], Path(row["file"]).stem, best, cost, f"{gap:.1f}", answer.get("bound"), *times,
              answer["mib"], answer.get("error", ""), sep="\t", flush=True)
    print("mean gap:", "; ".join(f"{kind} {mean(values):.1f}%, worst {max(values):.1f}%" for kind, values in gaps.items()))


if __name__ == "__main__":
    main()
