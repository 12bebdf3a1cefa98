"""Public instance files as three kinds of plain data: a roster, a schedule, routes. benches/src/bin/field.rs names the fields."""
import json
import math
import re
from collections import defaultdict
from itertools import pairwise

import vrplib


def roster(path):
    parts = defaultdict(list)
    for line in map(str.strip, path.read_text().splitlines()):
        if line.startswith("SECTION_"):
            part = parts[line.removeprefix("SECTION_")]
        elif line and not line.startswith("#"):
            part.append(line.split(","))
    shift = {row[0]: s for s, row in enumerate(parts["SHIFTS"], 1)}
    person = {row[0]: p for p, row in enumerate(parts["STAFF"])}
    days_off = {row[0]: [int(d) for d in row[1:]] for row in parts["DAYS_OFF"]}
    staff = []
    for name, most, *numbers in parts["STAFF"]:
        most = dict(pair.split("=") for pair in most.split("|"))
        high, low, longest_run, shortest_run, shortest_rest, weekends = map(int, numbers)
        staff.append({"most_of_shift": [0, *(int(most[s]) for s in shift)], "minutes": [low, high], "longest_run": longest_run,
                          "shortest_run": shortest_run, "shortest_rest": shortest_rest, "weekends": weekends, "days_off": days_off.get(name, [])})
    return {"kind": "roster", "days": int(parts["HORIZON"][0][0]), "minutes": [0, *(int(row[1]) for row in parts["SHIFTS"])], "staff": staff,
                "forbidden": [(shift[row[0]], shift[s]) for row in parts["SHIFTS"] for s in row[2].split("|") if s],
                "wishes": [(person[p], int(d), shift[s], way == "ON", int(w)) for way in ("ON", "OFF") for p, d, s, w in parts[f"SHIFT_{way}_REQUESTS"]],
                "cover": [(int(d), shift[s], *map(int, rest)) for d, s, *rest in parts["COVER"]]}


def schedule(tasks, resources, **fields):
    empty = {"waiting": [], "precedences": [], "handovers": [], "lags": [], "same_order": [], "due": []}
    shop = dict(kind="schedule", horizon=sum(max(mode[0] for mode in modes) for modes in tasks), tasks=tasks, resources=resources, **empty) | fields
    followed = {a for a, _ in shop["precedences"] + shop["handovers"]}
    return shop | {"last": [t for t in range(len(tasks)) if t not in followed]}


def machines(tasks):
    return [("machine", 1)] * (1 + max(r for modes in tasks for _, uses in modes for r, _ in uses))


def jobs_of(path):
    """The tasks of a shop, and those of each job in order."""
    if path.suffix == ".json":
        steps = [(step["job"], step["machine"], step["duration"]) for step in json.loads(path.read_text())["data"]]
    else:
        rows = [list(map(int, line.split())) for line in path.read_text().splitlines()[1:]]
        steps = [(j, m, d) for j, row in enumerate(rows) for m, d in zip(row[::2], row[1::2])]
    jobs = defaultdict(list)
    for t, step in enumerate(steps):
        jobs[step[0]].append(t)
    return [[(d, [(m, 1)])] for _, m, d in steps], list(jobs.values())


def chains(jobs):
    return [pair for job in jobs for pair in pairwise(job)]


def job_shop(path):
    tasks, jobs = jobs_of(path)
    return schedule(tasks, machines(tasks), precedences=chains(jobs))


def blocking_shop(path):
    tasks, jobs = jobs_of(path)
    return schedule(tasks, machines(tasks), handovers=chains(jobs), waiting=[t for job in jobs for t in job[:-1]])


def flow_shop(path):
    tasks, jobs = jobs_of(path)
    return schedule(tasks, machines(tasks), precedences=chains(jobs), same_order=jobs)


def flexible_shop(path):
    data, modes = json.loads(path.read_text()), defaultdict(list)
    for option in data["operations"]:
        modes[option["operation"]].append((option["duration"], [(option["machine"], 1)]))
    tasks = [modes[t] for t in range(len(modes))]
    return schedule(tasks, machines(tasks), precedences=[(link["before"], link["after"]) for link in data["precedences"]])


def uses(demands):
    return [(r, demand) for r, demand in enumerate(demands) if demand]


def project(path):
    """Patterson's format."""
    numbers = map(int, path.read_text().split())
    take = lambda count: [next(numbers) for _ in range(count)]
    count, kinds = take(2)
    capacities, tasks, links = take(kinds), [], []
    for t in range(count):
        tasks.append([(next(numbers), uses(take(kinds)))])
        links += [(t, after - 1) for after in take(next(numbers))]
    return schedule(tasks, [("pool", c) for c in capacities], precedences=links)


def project_with_modes(path):
    """MMLIB's format."""
    text = path.read_text()
    rows = [list(map(int, line.split())) for line in text.splitlines() if re.fullmatch(r"[\d\s]*\d\s*", line)]
    count, pools = int(re.search(r":\s*(\d+)", text)[1]), int(re.search(r"- renewable\s*:\s*(\d+)", text)[1])
    capacities, modes = rows[-1], iter(rows[count:])
    tasks = [[(row[-len(capacities) - 1], uses(row[-len(capacities):])) for row in (next(modes) for _ in range(head[1]))] for head in rows[:count]]
    resources = [("pool" if r < pools else "budget", c) for r, c in enumerate(capacities)]
    return schedule(tasks, resources, precedences=[(row[0] - 1, after - 1) for row in rows[:count] for after in row[3:]])


def routes(path):
    """VRPLIB. With time windows, times and distances are in tenths, cut off; without, distances are rounded."""
    data = vrplib.read_instance(path, compute_edge_weights=False)
    demand, is_timed = data["demand"].tolist(), "time_window" in data
    return {"kind": "routes", "points": data["node_coord"].tolist(), "rounding": (10, 0) if is_timed else (1, 0.5), "demand": demand,
                "vehicles": data.get("vehicles") or math.ceil(1.2 * sum(demand) / data["capacity"]) + 2, "capacity": data["capacity"],
                "windows": (10 * data["time_window"]).tolist() if is_timed else [],
                "service": [0] + [10 * data["service_time"]] * (len(demand) - 1) if is_timed else []}


timed_routes = routes
