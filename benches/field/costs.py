"""The cost of a solution, worked out without any solver. An assertion fails if it breaks a rule."""
import math
from collections import defaultdict
from itertools import accumulate, groupby, pairwise


def roster(ward, duty):
    days, forbidden = ward["days"], set(map(tuple, ward["forbidden"]))
    for person, row in zip(ward["staff"], duty, strict=True):
        assert not any(row[d] for d in person["days_off"]) and not forbidden & set(pairwise(row))
        assert all(row.count(s) <= most for s, most in enumerate(person["most_of_shift"]) if s)
        assert person["minutes"][0] <= sum(ward["minutes"][s] for s in row) <= person["minutes"][1]
        assert sum(any(row[d + 5:d + 7]) for d in range(0, days, 7)) <= person["weekends"]
        runs = [(works, len(list(run))) for works, run in groupby(row, bool)]
        assert all(length <= person["longest_run"] for works, length in runs if works)
        assert all(length >= person["shortest_run" if works else "shortest_rest"] for works, length in runs[1:-1])
    cost = sum(weight for p, d, s, is_wanted, weight in ward["wishes"] if (duty[p][d] == s) != is_wanted)
    for d, s, need, under, over in ward["cover"]:
        extra = sum(row[d] == s for row in duty) - need
        cost += max(-extra * under, extra * over)
    return cost


def schedule(shop, plan):
    start, end, _ = zip(*plan)
    changes, waiting = defaultdict(list), set(shop["waiting"])
    for t, (modes, (_, _, mode)) in enumerate(zip(shop["tasks"], plan, strict=True)):
        duration, uses = modes[mode]
        assert start[t] >= 0 and (end[t] - start[t] == duration or t in waiting and end[t] - start[t] > duration)
        for r, demand in uses:
            changes[r] += [(start[t], demand)] + [(end[t], -demand)] * (shop["resources"][r][0] != "budget")
    assert all(max(accumulate(amount for _, amount in sorted(changes[r]))) <= shop["resources"][r][1] for r in changes)
    assert all(end[a] <= start[b] for a, b in shop["precedences"]) and all(end[a] == start[b] for a, b in shop["handovers"])
    assert all(start[a] + lag <= start[b] for a, b, lag in shop["lags"])
    order = sorted(shop["same_order"], key=lambda job: [start[t] for t in job])
    assert all(end[a] <= start[b] for job, after in pairwise(order) for a, b in zip(job, after))
    return sum(weight * max(0, end[t] - due) for t, due, weight in shop["due"]) if shop["due"] else max(end)


def routes(day, tours):
    points, (scale, offset), cost = day["points"], day["rounding"], 0
    assert len(tours) <= day["vehicles"] and sorted(stop for tour in tours for stop in tour) == list(range(1, len(points)))
    for tour in filter(None, tours):
        assert sum(day["demand"][stop] for stop in tour) <= day["capacity"]
        time = 0
        for here, there in zip([0, *tour], [*tour, 0]):
            distance = int(scale * math.dist(points[here], points[there]) + offset)
            cost += distance
            if day["windows"]:
                time = max(time + day["service"][here] + distance, day["windows"][there][0])
                assert time <= day["windows"][there][1]
    return cost
