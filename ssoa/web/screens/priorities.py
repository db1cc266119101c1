"""Priorities: criteria pair by pair, ratings, risks, and what a score and CO₂ are worth."""

from fastapi import APIRouter, Depends
from fastapi.responses import Response

from ssoa.dictionary.scoring import IMPACT_WORDS, LIKELIHOOD_WORDS, RATING_WORDS
from ssoa.errors import InputError
from ssoa.report.page.blocks import Table
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid
from ssoa.scoring.judgements import Block, is_goal
from ssoa.scoring.local import SCALE_END
from ssoa.service.priorities import Priorities, first_criteria, set_worth
from ssoa.service.workbench import currency_of
from ssoa.web.visit import Visit, Visiting, link, needs_files

router = APIRouter(prefix="/priorities", dependencies=[Depends(needs_files)])

_UNITS_A_TONNE = {"kilograms": 1000, "tonnes": 1, "grams": 1_000_000}


def _priorities(visit: Visit) -> Priorities:
    return Priorities.of(*visit.bench.read())


@router.get("")
def criteria(visit: Visiting) -> Response:
    found = _priorities(visit)
    groups = sorted(
        found.compared, key=lambda one: (not is_goal(one.block.context), one.block.cluster or "", one.block.context)
    )
    content: dict[str, object] = {"found": found, "weights": _bars("Criterion", found.weights), "local": None}
    if groups:
        at = min(visit.whole("group") or 0, len(groups) - 1)
        local, experts = groups[at], list(groups[at].block.matrices)
        expert = next((name for name in experts if (name or "") == visit.text("expert")), experts[0])
        opinion = local.experts.get(expert)
        content |= {
            "groups": [_title(one.block) for one in groups],
            "doubtful": [
                any(own.exceeds(found.case.settings.scoring.max_consistency_ratio) for own in one.experts.values())
                for one in groups
            ],
            "group": at,
            "local": local,
            "experts": experts,
            "expert": expert,
            "pairs": found.pairs(local, expert),
            "opinion": opinion,
            "shares": _bars("", dict(zip(local.block.elements, (opinion or local.group).priorities, strict=True))),
            "step_of": _step_of,
            "in_words": _in_words,
        }
    return visit.page("criteria.html", **content)


def _title(block: Block) -> str:
    what = (
        "Suppliers" if block.of_suppliers else f"Criteria of {block.cluster}" if block.cluster else "What matters most"
    )
    return f"{what}, overall" if is_goal(block.context) else f"{what}, for {block.context}"


def _bars(heading: str, shares: dict[str, float]) -> Table:
    ranked = sorted(shares.items(), key=lambda entry: -entry[1])
    rows = [[name, phrases.percent(share)] for name, share in ranked]
    return Table("", Grid([heading or "In this group", "Weight"], rows), bars=[share for _, share in ranked])


def _step_of(value: float) -> int:
    """A slider's place. To the left, the name on the left counts more."""
    strength = min(round(max(value, 1 / value)), SCALE_END) - 1
    return -strength if value > 1 else strength


def _in_words(element: str, other: str, value: float | None) -> str:
    if value is None or value == 1:
        return "Not compared yet" if value is None else "Both count the same"
    return f"{element if value > 1 else other} counts {max(value, 1 / value):.3g}× as much"


@router.get("/ratings")
def ratings(visit: Visiting) -> Response:
    found = _priorities(visit)
    expert = next((name for name in found.raters if (name or "") == visit.text("expert")), found.raters[0])
    worst, best = found.case.settings.scoring.rating_scale
    words = {round(worst + place * (best - worst), 9): word for word, place in RATING_WORDS.items()}
    cells = {key: round(row["rating"], 9) for key, row in found.ratings(expert).items() if row["rating"] is not None}
    in_words = set(cells.values()) <= words.keys()
    return visit.page(
        "ratings.html", found=found, expert=expert, cells=cells, words=words if in_words else {}, scale=(worst, best)
    )


@router.get("/risks")
def risks(visit: Visiting) -> Response:
    found = _priorities(visit)
    cells = found.risks()
    names = list(dict.fromkeys([*sorted({risk for _, risk in cells if risk}), *filter(None, [visit.text("new")])]))
    scales = {
        name: {figure: word for word, figure in words.items()}
        for name, words in (("likelihood", LIKELIHOOD_WORDS), ("impact", IMPACT_WORDS))
    }
    return visit.page("risks.html", found=found, cells=cells, risks=names, scales=scales)


@router.get("/worth")
def worth(visit: Visiting) -> Response:
    case, reading = visit.bench.read()
    unit = (
        visit.text("unit")
        if visit.text("unit") in _UNITS_A_TONNE
        else _likely_unit(case.settings.allocation.carbon_price)
    )
    has_co2 = any(
        reading.tables[name]["co2"].count() for name in ("offers", "items", "freight") if name in reading.tables
    )
    return visit.page(
        "worth.html",
        settings=case.settings,
        currency=currency_of(reading),
        units=_UNITS_A_TONNE,
        unit=unit,
        has_co2=has_co2,
    )


def _likely_unit(carbon_price: float) -> str:
    """The case has only the price of one of its own units. This is the unit in which a tonne is worth a usual sum."""
    return "tonnes" if carbon_price >= 2 else "grams" if 0 < carbon_price < 0.002 else "kilograms"


@router.post("/judge")
def judge(visit: Visiting) -> Response:
    if abs(step := visit.number("step")) >= SCALE_END:
        raise InputError(f"The scale ends at {SCALE_END} times as much.")
    value = 1 - step if step <= 0 else 1 / (1 + step)
    context, element, other, expert = map(visit.text, ("context", "element", "other", "expert"))
    change = _priorities(visit).judge(context, element, other, expert or None, value)
    return visit.changed(change, link("/priorities", group=visit.text("group"), expert=expert))


@router.post("/criteria")
def name_criteria(visit: Visiting) -> Response:
    return visit.changed(first_criteria(visit.text("names").splitlines()), "/priorities")


@router.post("/ratings")
def rate(visit: Visiting) -> Response:
    supplier, criterion, expert, rating = map(visit.text, ("supplier", "criterion", "expert", "rating"))
    change = _priorities(visit).rate(supplier, criterion, expert or None, rating or None)
    return visit.changed(change, link("/priorities/ratings", expert=expert))


@router.post("/risks")
def assess(visit: Visiting) -> Response:
    figures = {name: text for name in ("likelihood", "impact", "score") if (text := visit.text(name))}
    return visit.changed(
        _priorities(visit).assess(visit.text("supplier"), visit.text("risk"), figures), "/priorities/risks"
    )


@router.post("/worth")
def set_worths(visit: Visiting) -> Response:
    if (unit := visit.text("unit")) not in _UNITS_A_TONNE:
        raise InputError("Choose the unit of your figures of CO₂.")
    premium, per_tonne = visit.number("premium") / 100, visit.number("carbon")
    change = set_worth(premium, per_tonne, _UNITS_A_TONNE[unit], overruling=bool(visit.text("overruling")))
    return visit.changed(change, link("/priorities/worth", unit=unit))
