"""What changed between two runs: inputs, scores, cost and orders, and the changes that bear on each moved item."""

import math
from dataclasses import replace
from functools import partial

import polars as pl

from ssoa.dictionary import INPUTS, RESULTS
from ssoa.dictionary.allocation import PLANNED_FROM
from ssoa.errors import InputError
from ssoa.history.changes import RowChanges, setting_changes
from ssoa.history.past_run import Passage, PastRun
from ssoa.history.why_terms import changed_terms
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, first_rows, grid
from ssoa.store.comparison import headline_figures
from ssoa.store.history import History

_ROWS_A_TABLE = 8
_MOST_ITEMS = 10
_CAUSES_A_TABLE = 3
_ALL = 2**31
_ORDER_INPUTS = tuple(name for name in PLANNED_FROM if name in INPUTS and name not in ("demand", "bid_history"))
_ORDER_SETTINGS = tuple(
    f"setting {name}" for name in ("allocation", "calendar", "replan", "risk", "scoring.floors", "scoring.rating_scale")
)
# What reaches the orders from the judgements and the demand tables, and the figure that counts in each.
_ORDER_RESULTS = {"demand_forecast": "quantity", "supplier_scores": "score", "supplier_risk": "total"}
# Fractional orders that differ by less are the same order, up to the solver's tolerance.
_SAME_QUANTITY = 1e-6
# A forecast or a weight that is off by less than this share is too slight to be offered as a cause.
_SLIGHT = 0.01


def runs_to_compare(history: History, first: int | None, second: int | None) -> tuple[PastRun, PastRun]:
    """The two runs named; or the one named and the latest plan; or the last two plans."""
    if first is None:
        plans = history.plans()["run_id"]
        if len(plans) < 2:
            raise InputError("There is only one plan so far, or none. Run the case again, then compare the two.")
        first, second = plans[-2], plans[-1]
    assert first is not None
    earlier = PastRun.numbered(history, first)
    return earlier, PastRun.latest(history) if second is None else PastRun.numbered(history, second)


def describe_changes(old: PastRun, new: PastRun, *, every: bool = False) -> list[Passage]:
    """Long lists are cut short, unless `every` row is asked for."""
    most = _ALL if every else _ROWS_A_TABLE
    inputs = [
        line
        for name, table in INPUTS.items()
        for line in RowChanges.between(table, old[f"input_{name}"], new[f"input_{name}"]).described(most)
    ]
    inputs += setting_changes(old.settings, new.settings)
    if old.facts["previous_run"] != new.facts["previous_run"]:
        before, after = (f"run {number}" if (number := run.facts["previous_run"]) else "none" for run in (old, new))
        inputs.append(f"the plan that it builds on: {before} → {after}")
    if old.facts["version"] != new.facts["version"]:
        inputs.append(f"ssoa: version {old.facts['version']} → {new.facts['version']}")
    passages = [
        Passage(f"From {old.label} to {new.label}", _spend(old, new)),
        Passage("Inputs", inputs or ["The inputs and settings are the same."]),
        Passage("Scores and figures", _figures(old, new)),
        changed_terms(old, new),
        Passage("Orders", _orders(old, new, every)),
    ]
    return [passage for passage in passages if passage.content]


def _spend(old: PastRun, new: PastRun) -> list[str | Grid]:
    before, after = (dict(run["orders"].group_by("supplier").agg(pl.sum("spend")).rows()) for run in (old, new))
    spends = {name: (before.get(name, 0.0), after.get(name, 0.0)) for name in sorted({*before, *after})}
    if not any(round(now - was, 2) for was, now in spends.values()):
        return ["No supplier's spend changed."]
    ordered = sorted(spends.items(), key=lambda entry: -abs(entry[1][1] - entry[1][0]))
    totals = sum(before.values()), sum(after.values())
    money = partial(phrases.money, among=max(totals))
    rows = [
        [name, money(was), money(now), money(now - was, signed=True)]
        for name, (was, now) in [*ordered, ("Total", totals)]
    ]
    return [grid(("Supplier", "Spend before", "After", "Change"), rows, note=_horizons(old, new))]


def _horizons(old: PastRun, new: PastRun) -> str:
    before, after = (phrases.span(run["demand_forecast"]["period"].to_list()) for run in (old, new))
    return f"The plans cover different periods: {before}, then {after}." if before != after else ""


def _figures(old: PastRun, new: PastRun) -> list[str | Grid]:
    before, after = (headline_figures(run.history, run.facts["run_id"]) for run in (old, new))
    if not any("sustainability" in run["allocation_objectives"]["objective"] for run in (old, new)):
        for figures in (before, after):
            figures.pop(("allocation", "sustainability"), None)
    rows = []
    for analysis, measure in before | after:
        was, now = before.get((analysis, measure)), after.get((analysis, measure))
        if was is None or now is None or round(now - was, 9):
            name = {"scoring": f"Score of {measure}", "allocation": phrases.heading(measure)}.get(
                analysis, f"{analysis.capitalize()}: {measure}"
            )
            change = None if was is None or now is None else now - was
            rows.append(
                [
                    name,
                    phrases.amount(measure, was),
                    phrases.amount(measure, now),
                    phrases.amount(measure, change, signed=True),
                ]
            )
    if not rows:
        return ["No score, cost or other headline figure changed."]
    return [grid(("", "Before", "After", "Change"), rows, note=_horizons(old, new))]


def _orders(old: PastRun, new: PastRun, every: bool) -> list[str | Grid]:
    if old["plans"].is_empty() or new["plans"].is_empty():
        return []
    shared = list(set(old["demand_forecast"]["period"]) & set(new["demand_forecast"]["period"]))
    if not shared:
        return ["The two plans have no period in common."]
    moved = _moved_lines(old, new, shared)
    if moved.is_empty():
        return [f"No order moved in the {phrases.counted(len(shared), 'period')} that both plans cover."]
    items = (
        moved.group_by("item")
        .agg(pl.col("change").abs().sum())
        .sort("change", "item", descending=[True, False])["item"]
    )
    causes = _possible_causes(old, new, shared)
    settings = [line for line in setting_changes(old.settings, new.settings) if line.startswith(_ORDER_SETTINGS)]
    content: list[str | Grid] = [
        f"{phrases.counted(moved.height, 'order line')} of {phrases.counted(len(items), 'item')} moved "
        f"in the {phrases.counted(len(shared), 'period')} that both plans cover.",
        *_shifted_weights(old, new),
    ]
    most_items, most_causes = (len(items), _ALL) if every else (_MOST_ITEMS, _CAUSES_A_TABLE)
    for item in items[:most_items]:
        suppliers = [name for run in (old, new) for name in run.input("offers").filter(item=item)["supplier"]]
        bearing = [line for changes in causes for line in changes.concerning(item, suppliers).described(most_causes)]
        content += [
            "",
            f"{item}: {_shifts(moved.filter(item=item))}",
            *(f"  after {line}" for line in bearing + settings),
        ]
        if not bearing + settings:
            content.append(
                "  nothing of its own changed: it moves with the horizon, or shared costs, limits or weights"
            )
    if note := first_rows(most_items, len(items), "history.orders", "most changed"):
        content += ["", f"{note} --all shows them here."]
    return content


def _moved_lines(old: PastRun, new: PastRun, shared: list[str]) -> pl.DataFrame:
    signed = [run["orders"].with_columns(change=pl.col("quantity") * sign) for run, sign in ((old, -1), (new, 1))]
    lines = pl.concat(signed).filter(pl.col("period").is_in(shared)).group_by("supplier", "item", "period")
    return lines.agg(pl.col("change").sum()).filter(pl.col("change").abs() > _SAME_QUANTITY)


def _shifts(moved: pl.DataFrame) -> str:
    totals = moved.group_by("supplier").agg(pl.col("change").sum()).sort("change", "supplier")
    return ", ".join(
        f"{supplier} {phrases.number(change, signed=True) if abs(change) > _SAME_QUANTITY else 'in other periods'}"
        for supplier, change in totals.iter_rows()
    )


def _possible_causes(old: PastRun, new: PastRun, shared: list[str]) -> list[RowChanges]:
    causes = [RowChanges.between(INPUTS[name], old.input(name), new.input(name)) for name in _ORDER_INPUTS]
    for name, figure in _ORDER_RESULTS.items():
        table = RESULTS[name]
        table = replace(table, columns=tuple(table.column(column) for column in (*table.key, figure)))
        sides = [run[name].select(table.schema.names()) for run in (old, new)]
        if "period" in table.key:
            sides = [side.filter(pl.col("period").is_in(shared)) for side in sides]
        causes.append(RowChanges.between(table, *sides).beyond(figure, _SLIGHT))
    return causes


def _shifted_weights(old: PastRun, new: PastRun) -> list[str]:
    """Weights apply to each objective's range, so a change to one item can alter what is worth paying on all."""
    before, after = _rates(old), _rates(new)
    return [
        f"For a unit of {phrases.measure(name)} the weights now pay up to {after[name]:,.4g}, and paid {was:,.4g}. "
        "That bears on every item."
        for name, was in before.items()
        if name in after and not math.isclose(was, after[name], rel_tol=_SLIGHT)
    ]


def _rates(run: PastRun) -> dict[str, float]:
    """The cost that the weighted sum accepts for a unit of each other objective. Only named weights make it shift."""
    if run.settings["allocation"]["max_extra_cost"] is not None or not run.settings["allocation"]["objectives"]:
        return {}
    normalized = run.settings["allocation"]["normalize"]
    factors = {
        name: weight / abs(best - worst) if normalized else weight
        for name, weight, best, worst in run["allocation_objectives"]["objective", "weight", "best", "worst"].rows()
        if best != worst
    }
    cost = factors.pop("cost", 0) or factors.pop("evaluated_cost", 0)
    return {name: factor / cost for name, factor in factors.items()} if cost else {}
