#!/usr/bin/env python3
"""peers.py PROBLEM.json SECONDS THREADS: as the program `field`, by PyVRP for routes and otherwise by CP-SAT with THREADS workers."""
import json
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import pyvrp
from ortools.sat.python import cp_model as cp


def roster(ward, model):
    days, shifts = ward["days"], range(len(ward["minutes"]))
    duty = [[[model.new_bool_var("") for _ in shifts] for _ in range(days)] for _ in ward["staff"]]
    banned = defaultdict(list)
    for a, b in ward["forbidden"]:
        banned[a].append(b)
    for person, row in zip(ward["staff"], duty):
        off = [day[0] for day in row]
        model.add_bool_and(off[d] for d in person["days_off"])
        for d, day in enumerate(row):
            model.add_exactly_one(day)
            for a in banned if d else ():
                model.add_at_most_one([row[d - 1][a], *(day[b] for b in banned[a])])
            if d >= person["longest_run"]:
                model.add_bool_or(off[d - person["longest_run"]:d + 1])
            for e in range(d + 1, min(days, d + person["shortest_run"])) if d else ():
                model.add_bool_or(~off[d - 1], off[d], ~off[e])
            for e in range(d + 1, min(days, d + person["shortest_rest"])) if d else ():
                model.add_bool_or(off[d - 1], ~off[d], off[e])
        for s in shifts[1:]:
            model.add(sum(day[s] for day in row) <= person["most_of_shift"][s])
        model.add_linear_constraint(sum(ward["minutes"][s] * day[s] for day in row for s in shifts[1:]), *person["minutes"])
        weekends = [model.new_bool_var("") for _ in range(days // 7)]
        for w, works in enumerate(weekends):
            model.add_bool_and(off[7 * w + 5:7 * w + 7]).only_enforce_if(~works)
        model.add(sum(weekends) <= person["weekends"])
    cost = [weight * (1 - duty[p][d][s] if is_wanted else duty[p][d][s]) for p, d, s, is_wanted, weight in ward["wishes"]]
    for d, s, need, under, over in ward["cover"]:
        short, extra = model.new_int_var(0, need, ""), model.new_int_var(0, len(duty), "")
        model.add(sum(row[d][s] for row in duty) + short - extra == need)
        cost += [under * short, over * extra]
    model.minimize(sum(cost))
    return lambda value: [[[value(x) for x in day].index(1) for day in row] for row in duty]


def schedule(shop, model):
    horizon, waiting, users, plan = shop["horizon"], set(shop["waiting"]), defaultdict(list), []
    for t, modes in enumerate(shop["tasks"]):
        start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
        size = model.new_int_var(min(m[0] for m in modes), horizon if t in waiting else max(m[0] for m in modes), "")
        ways, chosen = [model.new_interval_var(start, size, end, "")], [1]
        if len(modes) > 1:
            chosen = [model.new_bool_var("") for _ in modes]
            ways = [model.new_optional_fixed_size_interval_var(start, m[0], x, "") for m, x in zip(modes, chosen)]
            model.add_exactly_one(chosen)
            model.add(size == sum(m[0] * x for m, x in zip(modes, chosen)))
        for way, x, (_, uses) in zip(ways, chosen, modes):
            for r, demand in uses:
                users[r].append((way, demand, x))
        plan.append((start, end, chosen))
    for r, entries in users.items():
        (kind, capacity), (ways, demands, chosen) = shop["resources"][r], zip(*entries)
        if kind == "machine":
            model.add_no_overlap(ways)
        elif kind == "pool":
            model.add_cumulative(ways, demands, capacity)
        else:
            model.add(sum(demand * x for demand, x in zip(demands, chosen)) <= capacity)
    start, end, _ = zip(*plan)
    for a, b in shop["precedences"]:
        model.add(end[a] <= start[b])
    for a, b in shop["handovers"]:
        model.add(end[a] == start[b])
    for a, b, lag in shop["lags"]:
        model.add(start[a] + lag <= start[b])
    for j, job in enumerate(shop["same_order"]):
        for other in shop["same_order"][:j]:
            is_first = model.new_bool_var("")
            for a, b in zip(job, other):
                model.add(end[a] <= start[b]).only_enforce_if(is_first)
                model.add(end[b] <= start[a]).only_enforce_if(~is_first)

    def greatest(values):
        result = model.new_int_var(0, horizon, "")
        model.add_max_equality(result, values)
        return result

    model.minimize(sum(weight * greatest([0, end[t] - due]) for t, due, weight in shop["due"]) if shop["due"] else greatest([end[t] for t in shop["last"]]))
    return lambda value: [(value(s), value(e), [value(x) for x in chosen].index(1)) for s, e, chosen in plan]


def by_cp_sat(problem, seconds, threads):
    model, solver = cp.CpModel(), cp.CpSolver()
    read = globals()[problem["kind"]](problem, model)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    is_solved = solver.solve(model) in (cp.OPTIMAL, cp.FEASIBLE)
    return {"bound": round(solver.best_objective_bound), "seconds": solver.wall_time, "solution": read(solver.value) if is_solved else None}


def by_pyvrp(day, seconds, _threads):
    points, (scale, offset) = np.array(day["points"]), day["rounding"]
    travel = (scale * np.hypot(*(axis[:, None] - axis for axis in points.T)) + offset).astype(np.int64)
    window = lambda p: {"tw_early": day["windows"][p][0], "tw_late": day["windows"][p][1]} if day["windows"] else {}
    clients = [pyvrp.Client(location=p, delivery=[day["demand"][p]], service_duration=day["service"][p] if day["windows"] else 0, **window(p))
               for p in range(1, len(points))]
    data = pyvrp.ProblemData([pyvrp.Location(*point) for point in points], clients, [pyvrp.Depot(location=0)],
                             [pyvrp.VehicleType(day["vehicles"], [day["capacity"]], **window(0))], [travel], [travel])
    start = time.time()
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), display=False, collect_stats=False).best
    tours = [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]
    return {"seconds": time.time() - start, "solution": tours if best.is_feasible() else None}


if __name__ == "__main__":
    problem = json.loads(Path(sys.argv[1]).read_text())
    print(json.dumps((by_pyvrp if problem["kind"] == "routes" else by_cp_sat)(problem, float(sys.argv[2]), int(sys.argv[3]))))
