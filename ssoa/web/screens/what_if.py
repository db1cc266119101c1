"""What if: questions that read as sentences, and their answers side by side."""

from collections.abc import Sequence

from fastapi import APIRouter, Depends
from fastapi.responses import Response

from ssoa.case.changes import Change
from ssoa.errors import InputError
from ssoa.service import what_ifs
from ssoa.service.planning import request_for, requests_for
from ssoa.service.scenarios import Scenario, scenarios_of
from ssoa.service.workbench import currency_of
from ssoa.web.visit import Visit, Visiting, needs_files

router = APIRouter(prefix="/what-if", dependencies=[Depends(needs_files)])

_MOST_SUPPLIERS = 30


@router.get("")
def show(visit: Visiting) -> Response:
    case, reading = visit.bench.read()
    with visit.results() as results:
        base, *others = scenarios_of(visit.bench, case, results, visit.runner.failures)
        run = results and results.current()
        horizon = what_ifs.horizon_of(run) if run else []
    # The latest question comes first, so that its answer is in view.
    scenarios = [base, *reversed(others)]
    suppliers = _by_share(scenarios)
    return visit.page(
        "what_if.html",
        scenarios=scenarios,
        suppliers=suppliers[:_MOST_SUPPLIERS],
        other_suppliers=suppliers[_MOST_SUPPLIERS:],
        largest_share=max((share for one in scenarios for share in one.shares.values()), default=1) or 1,
        gap=case.settings.allocation.gap,
        names=what_ifs.Names(reading.tables),
        horizon=horizon,
        changes=list(enumerate(visit.bench.changes(), 1)),
        currency=currency_of(reading),
        running=[request.what_if for request in visit.running],
        asking=visit.text("ask") or "without",
        measures=what_ifs.MEASURES,
        pers=what_ifs.PER,
    )


def _by_share(scenarios: Sequence[Scenario]) -> list[str]:
    names = {name for scenario in scenarios for name in scenario.shares}
    return sorted(names, key=lambda name: ([-one.shares.get(name, 0) for one in scenarios], name))


@router.post("")
def ask(visit: Visiting) -> Response:
    question = _question(visit)
    name, number = what_ifs.ask(visit.bench, question, visit.text("within") or None)
    visit.runner.run(requests_for(visit.bench, [name], if_needed=[None]))
    return visit.go("/what-if", visit.undoable(f"Asked: {question.note}.", number))


def _question(visit: Visit) -> Change:
    """The menus for whom and what give `column:name`."""
    menus = (visit.text(name).partition(":") for name in ("whose", "what"))
    where = {column: name for column, _, name in menus if name and column in (*what_ifs.WHOSE, *what_ifs.WHAT)}
    match kind := visit.text("kind"):
        case "without":
            return what_ifs.without(visit.text("supplier"))
        case "price" | "demand":
            return what_ifs.moved(kind, visit.number("percent") * (-1 if visit.text("way") == "fall" else 1), where)
        case "rule":
            return what_ifs.rule(
                visit.text("side"), visit.number("figure"), visit.text("measure"), where, visit.text("per")
            )
        case "pin":
            return what_ifs.pinned(
                visit.text("supplier"), visit.text("item"), visit.text("period") or None, visit.number("quantity")
            )
    raise InputError("Choose a question to ask.")


@router.post("/run")
def run_outdated(visit: Visiting) -> Response:
    visit.runner.run(requests_for(visit.bench, [], if_needed=[None, *visit.bench.open().settings.what_if]))
    return visit.go("/what-if")


@router.post("/adopt")
def adopt(visit: Visiting) -> Response:
    response = visit.changed(what_ifs.adoption(visit.bench.open(), visit.text("name")), "/plan")
    visit.runner.run([request_for(visit.bench)])
    return response
