"""What each selection would cost: the cheapest order plan that buys only within it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from ssoa import allocation
from ssoa.dictionary import TABLES, Tables
from ssoa.errors import InfeasibleError, InputError, Problem, TimeLimitError, errors_among
from ssoa.outcome import Outcome
from ssoa.progress import report_progress
from ssoa.settings import Settings
from ssoa.solver import Deadline
from ssoa.wording import counted

# One selection may take this many even shares of the time left, so that a hard one cannot starve the rest.
_TIME_SHARES = 2
_REASONS_SHOWN = 2
# Less unmet demand than this is the solver's tolerance.
_DUST = 1e-4


@dataclass(frozen=True)
class _Price:
    cost: float | None
    note: str | None = None


def price_selections(tables: Tables, settings: Settings) -> Outcome:
    """`selection_costs`, from `selections` and the tables that an order plan is made from."""
    prices = _prices(tables, settings, len(tables["selections"]))
    rows = [{"selection": number, **asdict(price)} for number, price in enumerate(prices, start=1)]
    problems = []
    if unpriced := [row for row in rows if row["cost"] is None]:
        first = unpriced[0]
        message = f"No price for {len(unpriced):,} of {len(rows):,} shortlists. Number {first['selection']}: "
        problems.append(Problem(message + first["note"], "note", setting="selection.price"))
    priced = sorted((row["cost"], row["selection"]) for row in rows if row["cost"] is not None)
    cheapest = f"; the cheapest is number {priced[0][1]}, at {priced[0][0]:,.2f}" if priced else ""
    summary = f"{len(priced):,} of {len(rows):,} shortlists priced{cheapest}"
    return Outcome({"selection_costs": TABLES["selection_costs"].frame(rows)}, summary, problems)


def _prices(tables: Tables, settings: Settings, count: int) -> list[_Price]:
    deadline = Deadline.after(settings.allocation.time_limit)
    settings = settings.with_allocation(objectives={"cost": 1})
    # With allocation turned off, nobody has yet looked at the prices and terms.
    problems = allocation.find_problems({**tables, "purchases": TABLES["purchases"].frame()}, settings)
    if errors := [error for error in errors_among(problems) if not error.rules_out_any_plan]:
        return [_Price(None, _reason("Orders cannot be planned.", errors))] * count
    try:
        beyond_anyone = _forgiven(allocation.audit_orders(tables, settings, TABLES["open_orders"].frame()), tables)
    except InputError as error:
        return [_Price(None, _reason(error.message, error.problems))] * count
    prices = []
    for number in range(1, count + 1):
        report_progress("Pricing the shortlists", number - 1, count)
        seconds = deadline.share(min(1, _TIME_SHARES / (count - number + 1))).remaining
        within = settings.with_allocation(within_selection=number, time_limit=seconds)
        prices.append(_price(tables, within, beyond_anyone))
    return prices


def _price(tables: Tables, settings: Settings, beyond_anyone: float) -> _Price:
    try:
        plan, gap = allocation.price_within(tables, settings)
    except InfeasibleError as error:
        return _Price(None, _reason("No order plan within it meets the demand and limits.", error.problems))
    except TimeLimitError:
        return _Price(None, "No order plan was found in time. Raise allocation.time_limit.")
    except InputError as error:
        return _Price(None, _reason(error.message, error.problems))
    # Demand that is forgiven only within this selection would make the weakest one the cheapest.
    if (missed := _forgiven(plan, tables) - beyond_anyone) > _DUST:
        return _Price(None, f"Its suppliers cannot deliver {_units(missed)} in time that others could.")
    notes = []
    if (unmet := float(plan.stock["unmet"].sum())) > _DUST:
        notes.append(f"Its plan leaves {_units(unmet)} of demand unmet.")
    if gap > settings.allocation.gap + _DUST:
        notes.append(f"Time ran out: the cheapest plan may cost up to {gap:.1%} less.")
    return _Price(plan.figures["cost"], " ".join(notes) or None)


def _forgiven(plan: allocation.Audit, tables: Tables) -> float:
    """Demand that no offer can reach in time goes unmet free of charge, unless its item has a shortage cost."""
    charged = tables["items"].drop_nulls("shortage_cost")
    return float(plan.stock.join(charged, on="item", how="anti")["unreachable"].sum())


def _units(quantity: float) -> str:
    return counted(max(round(quantity), 1), "unit")


def _reason(headline: str, causes: Sequence[Problem]) -> str:
    more = [f"And {len(causes) - _REASONS_SHOWN:,} more."] if len(causes) > _REASONS_SHOWN else []
    return " ".join([headline, *(cause.message for cause in causes[:_REASONS_SHOWN]), *more])
