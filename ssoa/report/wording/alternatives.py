"""The alternatives that each analysis chose from, as tables."""

import math
from collections.abc import Iterable

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.decision import Decision
from ssoa.report.wording.grid import Grid, Row, first_rows, grid
from ssoa.report.wording.phrases import money, number, percent
from ssoa.store.run import Run

_EXTREMES = {
    "min_cost": "Cheapest",
    "min_risk": "Steadiest",
    "max_service": "Best service",
    "max_sustainability": "Most sustainable",
}
_BEST_IN = {
    "spend_score": "best score",
    "sustainability": "most sustainable",
    "co2": "least CO₂",
    "risk": "least risk",
    "late": "fewest late",
    "defects": "fewest defects",
}


def landmarks(run: Run, decision: Decision) -> dict[int, str]:
    """What sets a plan apart, by its number: cheapest, recommended, or best in an objective."""
    roles = [(decision.plan["plan"], "recommended")]
    if decision.cheapest["plan"] is not None:
        roles.append((decision.cheapest["plan"], "cheapest"))
    for name in decision.measures[1:]:
        order = [name in phrases.MAXIMISED, True, False]
        roles.append((run["plans"].sort(name, "recommended", "plan", descending=order)["plan"][0], _BEST_IN[name]))
    words = {plan: ", ".join(role for holder, role in roles if holder == plan) for plan, _ in roles}
    return {plan: text[:1].upper() + text[1:] for plan, text in words.items()}


def plan_name(plan: int, roles: dict[int, str]) -> str:
    return f"{roles[plan]} (plan\N{NO-BREAK SPACE}{plan})" if plan in roles else f"Plan {plan}"


def plans_grid(plans: Iterable[Row], cheapest: Row, roles: dict[int, str], measures: Iterable[str]) -> Grid:
    others = [name for name in measures if name != "cost"]
    rows = [
        [
            plan_name(plan["plan"], roles),
            *(phrases.with_change(name, plan[name], cheapest[name]) for name in ("cost", *others)),
        ]
        for plan in plans
    ]
    return grid(["", "Cost", *map(phrases.heading, others)], rows)


def selections_grid(run: Run, most: int) -> Grid:
    selections = run["selections"].join(run["selection_costs"], on="selection", how="left").sort("selection")
    rows = [
        [
            f"List {row['selection']}",
            number(row["suppliers"]),
            phrases.score(row["score"], among=selections["score"][0]),
            percent(row["gap"]),
            money(row["cost"]),
        ]
        for row in selections.head(most).iter_rows(named=True)
    ]
    note = first_rows(len(rows), selections.height, "selections")
    return grid(["", "Suppliers", "Score", "Below the best", "Lowest cost"], rows, note=note)


def open_sites(run: Run) -> pl.DataFrame:
    """The sites that each design runs, with tiers in the order of the input. Those that only consume are left out."""
    sites = run["input_sites"].with_columns(tier=pl.min("source_line").over("echelon"))
    senders = run["network_flows"].select("design", site="source")
    return run["network_sites"].join(senders, on=["design", "site"], how="semi").join(sites["site", "tier"], on="site")


def sites_grid(sites: pl.DataFrame, most: int) -> Grid:
    """The open sites of one design."""
    largest = sites.sort("throughput", "site", descending=[True, False]).head(most)
    rows = [
        [row["site"], row["echelon"] or "", number(row["throughput"]), percent(row["utilisation"])]
        for row in largest.sort("tier", maintain_order=True).iter_rows(named=True)
    ]
    note = first_rows(len(rows), sites.height, "network_sites", "largest")
    return grid(["Site", "Tier", "Units", "Capacity used"], rows, 2, note)


def splits_grid(splits: Iterable[tuple[str, Row]]) -> Grid:
    """Named portfolios of one item."""
    rows = [
        [
            name,
            phrases.price(row["cost"]),
            percent(row["service"]),
            swing(row["risk"]),
            phrases.score(row["sustainability"]),
            number(row["suppliers"]),
        ]
        for name, row in splits
    ]
    return grid(["Split", "Price", "Service", "Swing", "Score", "Suppliers"], rows)


def extremes_of(portfolios: Iterable[Row]) -> list[tuple[str, Row]]:
    labelled = {row["label"]: row for row in portfolios}
    return [(name, labelled[label]) for label, name in _EXTREMES.items() if label in labelled]


def swing(variance: float | None) -> str:
    """The standard deviation of a service level, which is easier to picture than its variance."""
    return phrases.MISSING if variance is None else f"±{math.sqrt(max(variance, 0)):.2%}"


def scores_grid(run: Run, most: int) -> Grid:
    scores = run["supplier_scores"].sort("rank", "supplier").select("supplier", "score")
    rows = [[supplier, phrases.score(score)] for supplier, score in scores.head(most).iter_rows()]
    return Grid(["Supplier", "Score"], rows, note=first_rows(len(rows), scores.height, "supplier_scores", "best"))
