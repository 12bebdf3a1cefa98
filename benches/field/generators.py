"""Seeded instances of any size, as the plain data of readers.py."""
import math
import random

import readers


def random_routes(stops):
    """Customers spread evenly over a square, about 25 to a vehicle."""
    rng = random.Random(stops)
    demand = [0] + [rng.randint(1, 19) for _ in range(stops)]
    points = [(1000, 1000)] + [(rng.randint(0, 2000), rng.randint(0, 2000)) for _ in range(stops)]
    return {"kind": "routes", "points": points, "rounding": (1, 0.5), "demand": demand, "capacity": 250,
            "vehicles": math.ceil(1.2 * sum(demand) / 250), "windows": [], "service": []}


def random_shop(steps):
    """Jobs that visit each of 100 machines in an order of their own."""
    rng, jobs = random.Random(steps), [list(range(first, first + 100)) for first in range(0, steps, 100)]
    tasks = [[(rng.randint(1, 99), [(machine, 1)])] for _ in jobs for machine in rng.sample(range(100), 100)]
    return readers.schedule(tasks, readers.machines(tasks), precedences=readers.chains(jobs))


def random_project(count):
    """Tasks that each use two of four pools, and follow one of the hundred before them."""
    rng = random.Random(count)
    tasks = [[(rng.randint(1, 10), [(pool, rng.randint(1, 10)) for pool in rng.sample(range(4), 2)])] for _ in range(count)]
    links = [(rng.randrange(max(0, task - 100), task), task) for task in range(1, count)]
    return readers.schedule(tasks, [("pool", 40)] * 4, precedences=links)
