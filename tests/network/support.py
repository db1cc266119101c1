"""Small made-up networks, and their best designs by enumeration."""

import itertools
import random
from graphlib import CycleError, TopologicalSorter

import numpy as np
from scipy.optimize import linprog

from ssoa.tasks.network import STAGE
from tests.support import settings, tables


def site(name, **figures):
    return {"site": name, **figures}


def lane(source, target, **figures):
    return {"source": source, "target": target, **figures}


def run(sites, lanes, scores=(), **options):
    return STAGE.run(tables(sites=sites, lanes=lanes, supplier_scores=scores), settings(network={"gap": 0} | options))


def problems(sites, lanes, **options):
    return STAGE.find_problems(tables(sites=sites, lanes=lanes), settings(network=options))


def recommended(outcome):
    return outcome.tables["network_designs"].filter("recommended").row(0, named=True)


def flows(outcome):
    rows = outcome.tables["network_flows"].filter(design=recommended(outcome)["design"])
    return {(source, target): quantity for _, source, target, quantity in rows.rows()}


def random_network(seed):
    """Two sources, two plants and two customers, with lanes that may run sideways and backward."""
    draw = random.Random(seed)

    def figures(capacities):
        return {
            "capacity": draw.choice(capacities),
            "min_throughput": draw.choice([None, None, None, 4]),
            "fixed_cost": draw.choice([None, 10, 40]),
            "unit_cost": draw.choice([None, 1, 3]),
            "co2": draw.choice([None, -2, 1, 4]),
            "jobs": draw.choice([None, 5, 9]),
            "jobs_per_unit": draw.choice([None, 0.2]),
            "sustainability": draw.choice([-1, 0.3, 0.8]),
        }

    sites = [site(name, **figures([None, 20, 60])) for name in "AB"]
    sites += [site(name, **figures([None, 10, 40]), conversion=draw.choice([None, 0.5, 2])) for name in "PQ"]
    sites += [site(name, **figures([None]), demand=draw.randint(3, 9)) for name in "XY"]
    ends = ["AP", "BQ", "PX", "QY", *draw.sample(["AQ", "PQ", "QP", "PY", "XY", "YX", "XP", "BY", "YQ"], 4)]
    return sites, [
        lane(*pair, cost=draw.randint(0, 3), co2=draw.choice([None, 1]), distance=draw.choice([None, 5, 20]))
        | {"capacity": draw.choice([None, None, None, 8])}
        for pair in ends
    ]


def best_by_enumeration(sites, lanes, weights, per_km):
    """The least weighted sum over every set of lanes without a circle, each by a linear program; None if none works.

    Every site that could create jobs needs a capacity or a minimum here.
    """
    values = []
    for size in range(1, len(lanes) + 1):
        for used in itertools.combinations(lanes, size):
            if _could_work(sites, used, {row["target"] for row in lanes}):
                values.append(_best_on(sites, used, lanes, weights, per_km))
    return min((value for value in values if value is not None), default=None)


def _could_work(sites, used, fed):
    senders, receivers = {row["source"] for row in used}, {row["target"] for row in used}
    customers = {row["site"] for row in sites if row.get("demand")}
    if not (customers | (senders & fed)) <= receivers <= senders | customers:
        return False
    try:
        TopologicalSorter({name: [row["source"] for row in used if row["target"] == name] for name in fed}).prepare()
    except CycleError:
        return False
    return True


def _best_on(sites, used, lanes, weights, per_km):
    cost, co2, jobs, score = (weights.get(name, 0) for name in ("cost", "co2", "jobs", "sustainability"))
    rates = np.array([cost * row["cost"] + co2 * (row["co2"] or 0) for row in used], dtype=float)
    constant = sum(row["distance"] or 0 for row in used) * (cost + co2) * per_km
    balances, limits = [], []
    for given in sites:
        row = {"demand": 0, "conversion": 1} | {key: value for key, value in given.items() if value is not None}
        out, into = (np.array([float(each[end] == row["site"]) for each in used]) for end in ("source", "target"))
        if not (out.any() or row["demand"]):
            continue
        rate = cost * row.get("unit_cost", 0) + co2 * row.get("co2", 0)
        rate -= jobs * row.get("jobs_per_unit", 0) + score * row["sustainability"]
        rates += rate * out
        constant += rate * row["demand"] + cost * row.get("fixed_cost", 0) - jobs * row.get("jobs", 0)
        if any(each["target"] == row["site"] for each in lanes):
            balances.append((row["conversion"] * into - out, row["demand"]))
        least = row.get("min_throughput", 0.05 * row.get("capacity", 0) if jobs else 0)
        limits += [(out, row.get("capacity", 1e6) - row["demand"]), (-out, row["demand"] - least)]
    found = linprog(
        rates, *zip(*limits, strict=True), *zip(*balances, strict=True), [(0, row["capacity"]) for row in used]
    )
    return found.fun + constant if found.success else None
