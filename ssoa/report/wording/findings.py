"""What each analysis other than the order plan found, in a sentence or two."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.alternatives import open_sites
from ssoa.report.wording.grid import Row
from ssoa.report.wording.phrases import counted, money, number, percent
from ssoa.store.run import Run
from ssoa.wording import listed


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str = ""
    caution: str = ""
    """Says that a search was cut short, or that judgements contradict each other."""

    def __str__(self) -> str:
        return " ".join(filter(None, [self.headline, self.detail, self.caution]))


def findings_of(run: Run) -> Mapping[str, Finding]:
    """By topic, those nearest to a decision first. Without an order plan, the first one opens the report."""
    topics = {
        "Simulation": ("simulation", _simulation),
        "Shortlists": ("selections", _selection),
        "Network": ("network_designs", _network),
        "Splits": ("portfolios", _portfolio),
        "Scores": ("supplier_scores", _scores) if run["supplier_scores"].height else ("criteria_weights", _weights),
        "Risk": ("supplier_risk", _risk),
        "Demand": ("demand_forecast", _demand),
    }
    return {topic: find(run) for topic, (table, find) in topics.items() if run[table].height}


def _selection(run: Run) -> Finding:
    selections = run["selections"].sort("selection")
    best = run["selection_awards"].filter(selection=1)["supplier"].unique().sort().to_list()
    whom = listed(best) if 0 < len(best) <= 4 else counted(len(best), "supplier")
    headline = f"The best shortlist has {whom}, with a total score of {number(selections['score'][0])}."
    unproved = "" if selections["proved"].all() else "The time limit passed before every shortlist was proved best."
    if selections.height == 1:
        return Finding(headline, caution=unproved)
    key = run["selection_suppliers"].filter(selections=selections.height)["supplier"].sort().to_list()
    gap = selections.select(pl.max("gap")).item()
    others = "The alternative scores" if selections.height == 2 else f"The {selections.height - 1:,} alternatives score"
    near = f"{others} within {percent(gap)} of it." if gap else f"{others} as much."
    always = f"On every list: {listed(key, 3)}." if key else "No supplier is on every list."
    return Finding(headline, f"{near} {always}", unproved)


def _network(run: Run) -> Finding:
    designs = run["network_designs"]
    chosen = designs.row(by_predicate=pl.col("recommended"), named=True)
    cheapest = designs.sort("cost", "design").row(0, named=True)
    names = open_sites(run).filter(design=chosen["design"])["site"].sort().to_list()
    sites = listed(names) if 0 < len(names) <= 4 else counted(len(names), "site")
    asked = run.settings.network.gap
    return Finding(
        f"Run {sites}, at a total cost of {money(chosen['cost'])}.",
        phrases.price_of(chosen, cheapest, list(run.settings.network.objectives), "design"),
        phrases.open_gap("design", chosen["gap"], asked),
    )


def most_steadied(run: Run) -> Row | None:
    """The steadiest split of the item that gains most by it, with the cheapest split's figures as `..._cheap`."""
    portfolios = run["portfolios"]
    pairs = portfolios.filter(label="min_risk").join(portfolios.filter(label="min_cost"), on="item", suffix="_cheap")
    gaining = pairs.filter(pl.col("risk_cheap") > pl.col("risk")).sort(pl.col("risk") / pl.col("risk_cheap"), "item")
    return next(gaining.iter_rows(named=True), None)


def _portfolio(run: Run) -> Finding:
    count = run["portfolios"]["item"].n_unique()
    if not run["portfolios"]["risk"].count():
        splits = counted(run["portfolios"].select("item", "portfolio").n_unique(), "efficient split")
        return Finding(f"Found {splits} of {counted(count, 'item')}. The case has no figures on how service varies.")
    if not (row := most_steadied(run)):
        return Finding(f"No way of splitting {counted(count, 'item')} among suppliers is steadier than the cheapest.")
    calmer = 1 - math.sqrt(max(row["risk"], 0) / row["risk_cheap"])
    dearer = phrases.ratio(row["cost"] - row["cost_cheap"], row["cost_cheap"])
    price = percent(dearer) if dearer else phrases.price(row["cost"] - row["cost_cheap"])
    return Finding(
        f"The steadiest split of {row['item']}, over {counted(row['suppliers'], 'supplier')}, "
        f"costs {price} more than the cheapest, and its service varies {percent(calmer)} less.",
        f"Of {count:,} items, it gains the most." if count > 1 else "",
    )


def _simulation(run: Run) -> Finding:
    tried = run["simulation"].join(run["plans"].filter("recommended").select("plan"), on="plan")
    row = (tried if tried.height else run["simulation"]).row(0, named=True)
    tail = 100 * (1 - run.settings.allocation.cvar.level)
    futures = counted(row["draws"], "simulated future")
    met = f"In {futures}, plan {row['plan']} meets {percent(row['fill_rate'])} of demand"
    if money(row["cvar"]) == money(row["expected_cost"]):
        return Finding(f"{met}.", f"It costs {money(row['cvar'])} in each of them.")
    return Finding(
        f"{met} and costs {money(row['expected_cost'])} on average.",
        f"The dearest {number(tail)}% of them average {money(row['cvar'])}.",
    )


def _scores(run: Run) -> Finding:
    scores = run["supplier_scores"].sort("rank", "supplier")
    leaders = scores.filter(rank=1)["supplier"].to_list()
    verb = "scores" if len(leaders) == 1 else "score"
    headline = f"{listed(leaders, 3)} {verb} highest of {scores.height:,}, with {phrases.score(scores['score'][0])}."
    return Finding(headline, _weights(run).headline if run["criteria_weights"].height else "", _doubts(run))


def _doubts(run: Run) -> str:
    """Among the warnings these may be too far down to be seen."""
    failing = run["consistency"].filter(~pl.col("acceptable"), pl.col("left_out").ne_missing(True))
    sets = [
        f"{row['ratio']:.2f} {f'for {expert} ' if (expert := row['expert']) else ''}under {row['context']}"
        for row in failing.sort(-pl.col("ratio"), "context", "expert").iter_rows(named=True)
    ]
    limit = run.settings.scoring.max_consistency_ratio
    return f"Comparisons that count have a consistency ratio above {limit:g}: {listed(sets, 3)}." if sets else ""


def _weights(run: Run) -> Finding:
    weights = run["criteria_weights"]
    heaviest = weights.filter(pl.col("weight").round(9) == pl.col("weight").round(9).max()).sort("criterion")
    names = listed(heaviest["criterion"].to_list(), 3)
    return Finding(f"The greatest weight, {percent(heaviest['weight'][0])}, is on {names}.", caution=_doubts(run))


def transfers_made(plans: pl.DataFrame, transfers: pl.DataFrame) -> pl.DataFrame:
    """The risk transfer's moves, unless another plan was adopted."""
    return transfers if plans.filter("recommended", method="risk_transfer").height else transfers.clear()


def _risk(run: Run) -> Finding:
    totals = run["supplier_risk"].sort("total", "supplier", descending=[True, False])
    worst = totals.filter(pl.col("total") == pl.col("total").max())
    total = number(worst["total"][0])
    headline = (
        f"Every supplier has a risk total of {total}."
        if worst.height == totals.height
        else f"The highest risk total is {total}, at {listed(worst['supplier'].to_list(), 3)}."
    )
    grave = run["risk_indices"].filter(band="unacceptable").sort(-pl.col("risk_index"), "supplier", "risk")
    named = [f"{risk} at {supplier}" for risk, supplier in grave.select("risk", "supplier").iter_rows()]
    moved = float(transfers_made(run["plans"], run["transfers"])["quantity"].sum())
    details = [
        f"Rated unacceptable: {listed(named, 3)}." if named else "",
        f"The risk transfer moves {counted(moved, 'unit')} to safer suppliers." if moved else "",
    ]
    return Finding(headline, " ".join(filter(None, details)))


def _demand(run: Run) -> Finding:
    forecast = run["demand_forecast"]
    wanted = forecast.filter(pl.col("mean") > 0)["item"].n_unique()
    fitted = run["demand_fits"].filter(pl.col("mean") > 0, source="history")["item"].n_unique()
    return Finding(
        f"Demand for {phrases.span(forecast['period'].unique().to_list())} is expected to be "
        f"{counted(float(forecast['mean'].sum()), 'unit')} of {counted(wanted, 'item')}.",
        f"The forecast for {counted(fitted, 'item')} comes from history." if fitted else "",
    )
