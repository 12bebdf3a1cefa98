#!/usr/bin/env python3
"""`textbook.py FOLDER [SEED]` writes five textbook integer programs as MiniZinc models, and prints their paths.

They are a control for the linear relaxation: its settings are not tuned on them.
"""

import random
import sys
from pathlib import Path


def table(rows):
    return "[|" + "|".join(",".join(map(str, row)) for row in rows) + "|]"


def auction(rng, goods=100, bids=500):
    """Accept the bids on bundles that pay most, and sell no good twice."""
    worth = [rng.randint(10, 100) for _ in range(goods)]
    bundles = [rng.sample(range(goods), rng.randint(2, 5)) for _ in range(bids)]
    offers = [round(sum(worth[good] for good in bundle) * rng.uniform(0.5, 1.5)) for bundle in bundles]
    return f"""array[int] of set of int: bundle = {[set(bundle) for bundle in bundles]};
array[int] of int: offer = {offers};
array[1..{bids}] of var bool: wins;
constraint forall(g in 0..{goods - 1})(sum(b in 1..{bids} where g in bundle[b])(wins[b]) <= 1);
solve maximize sum(b in 1..{bids})(offer[b] * wins[b]);"""


def coverage(rng, sites=100, towns=400, stations=12):
    """Place a few stations so that the most people live near one."""
    place = lambda: complex(rng.random(), rng.random())
    spots, homes = [place() for _ in range(sites)], [place() for _ in range(towns)]
    near = [[site + 1 for site, spot in enumerate(spots) if abs(spot - home) < 0.15] for home in homes]
    return f"""array[int] of set of int: near = [{", ".join("{" + str(row)[1:-1] + "}" for row in near)}];
array[int] of int: people = {[rng.randint(1, 500) for _ in homes]};
array[1..{sites}] of var bool: built;
constraint sum(built) <= {stations};
solve maximize sum(t in 1..{towns})(people[t] * exists(s in near[t])(built[s]));"""


def ranking(rng, teams=20):
    """Order the teams so that the most wins agree with the order."""
    wins = [[rng.randint(0, 30) * (a != b) for b in range(teams)] for a in range(teams)]
    return f"""set of int: T = 1..{teams};
array[T, T] of int: wins = {table(wins)};
array[T, T] of var 0..1: above;
constraint forall(a in T)(above[a, a] = 0) /\\ forall(a, b in T where a < b)(above[a, b] + above[b, a] = 1);
constraint forall(a, b, c in T where a < b /\\ a < c /\\ b != c)(above[a, b] + above[b, c] + above[c, a] <= 2);
solve maximize sum(a, b in T)(wins[a, b] * above[a, b]);"""


def power_plants(rng, units=10, hours=24):
    """Switch generators on and off to meet each hour's load."""
    most = [rng.randint(50, 400) for _ in range(units)]
    load = [round(sum(most) * (0.8 - 0.035 * abs(hour - 13)) * rng.uniform(0.9, 1.1)) for hour in range(hours)]
    costs = lambda low, high: [rng.randint(low, high) for _ in range(units)]
    return f"""set of int: U = 1..{units}; set of int: H = 1..{hours};
array[U] of int: most = {most}; array[H] of int: load = {load};
array[U] of int: fuel = {costs(15, 40)}; array[U] of int: idle = {costs(200, 900)};
array[U] of int: ignition = {costs(500, 3000)};
array[U, H] of var 0..400: power; array[U, H] of var 0..1: on; array[U, H] of var 0..1: starts;
constraint forall(h in H)(sum(power[.., h]) = load[h]);
constraint forall(u in U, h in H)(power[u, h] <= most[u] * on[u, h] /\\ power[u, h] >= most[u] div 3 * on[u, h]);
constraint forall(u in U, h in H where h > 1)(starts[u, h] >= on[u, h] - on[u, h - 1]);
constraint forall(u in U, h in H)(sum(k in max(1, h - 2)..h)(starts[u, k]) <= on[u, h]);
solve minimize sum(u in U, h in H)(fuel[u] * power[u, h] + idle[u] * on[u, h] + ignition[u] * starts[u, h]);"""


def paper_rolls(rng, widths=25, patterns=300, roll=1000):
    """Cut the fewest rolls, each by one of some patterns, to fill the orders."""
    sizes = [rng.randint(80, 450) for _ in range(widths)]

    def pattern():
        pieces, left = [0] * widths, roll
        while fitting := [width for width in range(widths) if sizes[width] <= left]:
            width = rng.choice(fitting)
            pieces[width], left = pieces[width] + 1, left - sizes[width]
        return pieces

    return f"""array[int, int] of int: pieces = {table(pattern() for _ in range(patterns))};
array[int] of int: orders = {[rng.randint(20, 200) for _ in range(widths)]};
array[1..{patterns}] of var 0..200: rolls;
constraint forall(w in 1..{widths})(sum(p in 1..{patterns})(pieces[p, w] * rolls[p]) >= orders[w]);
solve minimize sum(rolls);"""


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    folder, seed = Path(sys.argv[1]), (sys.argv + ["1"])[2]
    folder.mkdir(parents=True, exist_ok=True)
    for kind in (auction, coverage, ranking, power_plants, paper_rolls):
        path = folder / f"{kind.__name__}-{seed}.mzn"
        path.write_text(kind(random.Random(f"{kind.__name__} {seed}")) + "\n")
        print(path)
