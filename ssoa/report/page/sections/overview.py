"""The first screen: the decision, and whatever should be known before acting on it."""

from collections.abc import Iterator, Mapping, Sequence

from ssoa.report.page.blocks import Block, Columns, KeyFigure, KeyFigures, Points, Section, Table, Text
from ssoa.report.wording import alternatives, phrases
from ssoa.report.wording.changes import changes_of
from ssoa.report.wording.decision import Decision
from ssoa.report.wording.findings import Finding
from ssoa.report.wording.orders import supplier_grid, supplier_totals
from ssoa.report.wording.other_plans import presence
from ssoa.report.wording.phrases import counted, money, percent, ratio
from ssoa.report.wording.problems import messages
from ssoa.report.wording.value import savings_of
from ssoa.report.wording.what_ifs import what_ifs_of
from ssoa.store.run import Run
from ssoa.wording import listed

_SUPPLIERS = 12
_WARNINGS = 3
_ALSO_FOUND = ("Simulation", "Scores", "Risk", "Shortlists", "Network", "Splits")


def section(run: Run, decision: Decision, findings: Mapping[str, Finding]) -> Section:
    suppliers = supplier_grid(run, _SUPPLIERS)
    shares = supplier_totals(run["orders"])["share"].to_list()
    bars = [*shares[: len(suppliers.rows) - 1], sum(filter(None, shares[len(suppliers.rows) - 1 :]))]
    changes = changes_of(run, 0)
    beside: list[Block] = [
        *_choices(run, decision),
        Points("Other good plans", list(filter(None, [presence(run)]))),
        Points("What changed", [changes.summary] if changes else []),
        Points("Also found", [findings[topic].headline for topic in _ALSO_FOUND if topic in findings][:3]),
    ]
    cautions = [*decision.cautions, *(finding.caution for finding in findings.values() if finding.caution)]
    blocks = [
        key_figures(run, decision),
        _before_acting(run, cautions),
        Columns([Table("Whom to buy from", suppliers, bars=bars), Text(_on_spend(run, decision), "note")], beside),
    ]
    return Section("Decision", decision.headline, f"{decision.total} {decision.trade_off}".strip(), blocks)


def without_a_plan(run: Run, findings: Mapping[str, Finding], leading: Sequence[Section]) -> Section:
    """The `leading` analysis, if there is any, stands in for the order plan."""
    warnings = _before_acting(run, [finding.caution for finding in findings.values() if finding.caution])
    for first in leading:
        found = findings[first.topic]
        return Section(first.topic, found.headline, found.detail, [Text(first.lead, "note"), warnings, *first.blocks])
    return Section("Result", phrases.NO_ANALYSIS, "", [warnings])


def what_ifs(run: Run) -> Iterator[Section]:
    title = "What if things were different?"
    if compared := what_ifs_of(run, 40):
        lead = "Each what-if is planned afresh on the same files. In brackets is the change from the base case."
        blocks = [Table("", compared.grid), *(Text(failure, "caution") for failure in compared.failures)]
        yield Section("What-ifs", title, lead, blocks)
    elif run.settings.what_if and run["runs"]["what_if"][0] is None:
        names = listed(list(run.settings.what_if))
        lead = (
            f"Not yet run on these files: {names}. To see them beside the base case, run this with the case's folder:"
        )
        yield Section("What-ifs", title, lead, [Text("ssoa compare FOLDER", "code")])


def _before_acting(run: Run, cautions: list[str]) -> Points:
    warnings, more = messages(run, "warning", _WARNINGS)
    rest = [f"{counted(more, 'more warning is', 'more warnings are')} under Checks."] if more else []
    return Points("Before you act", [*cautions, *warnings, *rest], "caution")


def key_figures(run: Run, decision: Decision) -> KeyFigures:
    return KeyFigures(list(_key_figures(run, decision)))


def _key_figures(run: Run, decision: Decision) -> Iterator[KeyFigure]:
    plan, cheapest, orders = decision.plan, decision.cheapest, run["orders"]
    lines = f"{counted(orders.height, 'order line')}, {counted(orders['item'].n_unique(), 'item')}"
    summary = run["allocation_summary"].row(0, named=True)
    if (summary["committed_spend"] or 0) >= phrases.HALF_A_CENT:
        yield KeyFigure(
            "New orders", money(summary["new_spend"]), f"beside {money(summary['committed_spend'])} already ordered"
        )
    else:
        yield KeyFigure("Total cost", money(plan["cost"]), lines)
    if savings := savings_of(run["savings"]):
        yield KeyFigure("Saving", money(savings.saving, among=plan["cost"]), f"against {savings.against}")
    dearer = plan["cost"] - cheapest["cost"] >= phrases.HALF_A_CENT
    if dearer:
        extra = money(plan["cost"] - cheapest["cost"], signed=True, among=plan["cost"])
        yield KeyFigure("Over the cheapest plan", extra, f"which costs {money(cheapest['cost'])}")
    shown = [name for name in dict.fromkeys([*decision.measures[1:], "co2"]) if plan[name] is not None]
    for name in shown[:2]:
        change = ratio(plan[name] - (cheapest[name] or 0), cheapest[name])
        if name == "spend_score":
            against = (
                f"against {phrases.score(cheapest[name])} for the cheapest plan"
                if dearer and cheapest[name] is not None
                else "weighted by value"
            )
            yield KeyFigure("Score", phrases.score(plan[name]), against)
        elif dearer and change is not None:
            remark = _scores_a_unit(run, decision) if name == "sustainability" else ""
            yield KeyFigure(phrases.heading(name), percent(change, signed=True), remark or "against the cheapest plan")
        else:
            yield KeyFigure(phrases.heading(name), phrases.number(plan[name]), "over all units bought")
    for tried in run["simulation"].filter(plan=plan["plan"]).iter_rows(named=True):
        yield KeyFigure("Demand met", percent(tried["fill_rate"]), f"in {counted(tried['draws'], 'simulated future')}")


def _scores_a_unit(run: Run, decision: Decision) -> str:
    """A total of scores means little to a reader. Divided by the units, it is on the suppliers' own scale."""
    chosen, cheapest = (
        ratio(plan["sustainability"], float(run["plan_orders"].filter(plan=plan["plan"])["quantity"].sum()))
        for plan in (decision.plan, decision.cheapest)
    )
    return f"{phrases.score(chosen)} a unit, against {phrases.score(cheapest)}" if chosen and cheapest else ""


def _on_spend(run: Run, decision: Decision) -> str:
    total = decision.plan["cost"]
    rest = total - float(run["orders"]["spend"].sum())
    others = (
        f"This is for the goods alone; other costs add {money(rest, among=total)}. "
        if rest >= phrases.HALF_A_CENT
        else ""
    )
    return others + ("Score is for sustainability: higher is better." if run["offer_terms"]["score"].count() else "")


def _choices(run: Run, decision: Decision) -> Iterator[Block]:
    roles = alternatives.landmarks(run, decision)
    if len(roles) > 1:
        plans = [plan for plan in run["plans"].sort("cost", "plan").iter_rows(named=True) if plan["plan"] in roles]
        grid = alternatives.plans_grid(plans, decision.cheapest, roles, decision.measures[:3])
        yield Table("The main choices", grid, marked=plans.index(dict(decision.plan)))
    if decision.reason:
        yield Text(decision.reason, "note")
