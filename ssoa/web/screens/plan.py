"""Plan: the recommendation, the trade-off, any plan's orders, and the reasons for each."""

from collections.abc import Sequence
from dataclasses import replace

from fastapi import APIRouter, Depends
from fastapi.responses import FileResponse, Response

from ssoa import periods
from ssoa.case.rates import own_currency
from ssoa.errors import InputError
from ssoa.history.past_run import PastRun
from ssoa.history.why import explain_award
from ssoa.history.why_supplier import explain_supplier
from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Chart, Fold, Select, Text
from ssoa.report.page.sections import bids, overview
from ssoa.report.page.sections.plans import MOST_PLANS, spend_by_plan, suppliers_table
from ssoa.report.page.tables import costs_table, evenly_spaced
from ssoa.report.wording import alternatives, phrases
from ssoa.report.wording.decision import Decision, decision_of, run_title
from ssoa.report.wording.findings import findings_of
from ssoa.report.wording.grid import Row
from ssoa.report.wording.problems import messages
from ssoa.service.orders import Wanted, awards_of, chosen, orders_of, plan_of
from ssoa.service.planning import state_of
from ssoa.service.results import required
from ssoa.store.names import REPORT, WORKBOOK
from ssoa.store.run import Run
from ssoa.web.visit import Visit, Visiting, as_sections, needs_files

router = APIRouter(prefix="/plan", dependencies=[Depends(needs_files)])

_PAGE = 50
_WARNINGS = 20


@router.get("")
def show(visit: Visiting) -> Response:
    with visit.results() as results:
        state = state_of(visit.bench, results, visit.runner)
        if results is None or (past := results.current()) is None:
            return visit.page("no_plan.html", state=state, findings=None)
        run = results.in_full(past)
        if (decision := decision_of(run)) is None:
            return visit.page("no_plan.html", state=state, findings=findings_of(run))
        # A plan's number means nothing in another run.
        plan = plan_of(past, visit.whole("plan") if visit.whole("run") in (None, run.run_id) else None)
        return visit.page(
            "plan.html",
            state=state,
            run=run,
            title=run_title(run),
            currency=own_currency(run["input_exchange_rates"]),
            decision=decision,
            figures=overview.key_figures(run, decision),
            cautions=cautions_of(run, decision, _WARNINGS),
            plan=plan,
            has_bids=len(run["bids"]) > 0,
            **_trade_off(run, decision, plan),
            **_orders(visit, past, plan),
        )


def cautions_of(run: Run, decision: Decision, most: int) -> list[str]:
    warnings, more = messages(run, "warning", most)
    return [*decision.cautions, *warnings, *([f"The full report has {more:,} more."] if more else [])]


def _trade_off(run: Run, decision: Decision, plan: Row) -> dict[str, object]:
    roles, number, usual = alternatives.landmarks(run, decision), plan["plan"], decision.plan["plan"]
    plans = evenly_spaced(
        run["plans"].sort("cost", "plan").rows(named=True), MOST_PLANS, lambda one: one["plan"] in (*roles, number)
    )
    spend = spend_by_plan(run["orders"].with_columns(plan=usual))
    spend |= {} if number == usual else spend_by_plan(run["plan_orders"].filter(plan=number))
    price = phrases.price_of(plan, decision.cheapest, decision.measures, "plan")
    about: list[Block] = [
        Text(f"Plan {number} costs {phrases.money(plan['cost'])}. {price}"),
        Text("" if number == usual else phrases.open_gap("plan", plan["gap"], run.settings.allocation.gap), "caution"),
        suppliers_table(spend[number], spend[usual], number == usual),
    ]
    costs = replace(costs_table(run["plan_costs"].filter(plan=number)), title="")
    beside: Sequence[Block] = [Text(decision.reason, "note"), Fold("What the cost is made of", [costs])]
    if len(plans) > 1 and len(decision.measures) > 1:
        beside = [Chart("", charts.trade_off(plans, "plan", decision.measures, plan), picks="plan"), *beside]
    names = {one["plan"]: alternatives.plan_name(one["plan"], roles) for one in plans}
    return {"select": Select("plan", "Show", names, number), "about": about, "beside": beside}


def _orders(visit: Visit, run: PastRun, plan: Row) -> dict[str, object]:
    sort = visit.text("sort") or "-spend"
    search, supplier, period, differing = map(visit.text, ("search", "supplier", "period", "differing"))
    wanted = Wanted(
        search, supplier, period, bool(differing) and not plan["recommended"], sort.lstrip("-"), sort[0] == "-"
    )
    orders = orders_of(run, plan)
    found = chosen(orders, wanted)
    first = min(visit.whole("first") or 0, max(len(found) - 1, 0) // _PAGE * _PAGE)
    return {
        "wanted": wanted,
        "view": {
            "run": run.facts["run_id"],
            "plan": plan["plan"],
            "search": search,
            "supplier": supplier,
            "period": period,
            "differing": differing,
            "sort": sort,
        },
        "suppliers": orders["supplier"].unique().sort(),
        "periods": periods.in_order(orders["period"].unique()),
        "lines": found.slice(first, _PAGE).rows(named=True),
        "first": first,
        "page_size": _PAGE,
        "count": len(found),
        "differ": len(chosen(orders, Wanted(differing=True))),
        "spend": found["spend"].sum(),
    }


@router.get("/why")
def why(visit: Visiting) -> Response:
    supplier, item, period = map(visit.text, ("supplier", "item", "period"))
    with visit.results() as found:
        results, run = required(found)
        run = results.numbered(number) if (number := visit.whole("run")) else run
        plan, usual = plan_of(run, visit.whole("plan")), plan_of(run, None)
        passages = explain_award(run, supplier, item) if item else explain_supplier(run, supplier)
        orders = orders_of(run, plan).filter(item=item)
        decision = None if plan["recommended"] else decision_of(results.in_full(run))
    if decision:
        passages = [replace(passages[0], title=f"{supplier} in the recommended plan"), *passages[1:]]
    return visit.page(
        "why.html",
        run_id=run.facts["run_id"],
        supplier=supplier,
        item=item,
        period=period,
        plan=plan,
        usual=usual,
        price=decision and phrases.price_of(plan, decision.cheapest, decision.measures, "plan"),
        awards=awards_of(orders).rows(named=True),
        lines=chosen(orders.filter(supplier=supplier), Wanted(sort="period", descending=False)).rows(named=True),
        sections=as_sections(passages),
    )


@router.get("/bids")
def bid_table(visit: Visiting) -> Response:
    with visit.results() as found:
        results, run = required(found)
        state = state_of(visit.bench, results, visit.runner)
        return visit.page("bids.html", state=state, sections=list(bids.section(results.in_full(run))))


@router.get("/report")
def report(visit: Visiting) -> Response:
    """The file may have come with the case, so it runs as a site of its own that cannot reach the workbench."""
    return _document(visit, REPORT, {"Content-Security-Policy": "sandbox allow-scripts allow-modals"})


@router.get("/workbook")
def workbook(visit: Visiting) -> Response:
    return _document(visit, WORKBOOK, {"Content-Disposition": f"attachment; filename={WORKBOOK}"})


def _document(visit: Visit, name: str, headers: dict[str, str]) -> Response:
    file = visit.bench.request.out_folder / name
    if file.is_symlink() or not file.is_file():
        raise InputError(f"There is no {name} yet. Make a plan first.")
    return FileResponse(file, headers=headers)
