"""The terms stage: where offers have days of validity or rates have periods, the offers that hold in the plan."""

from collections.abc import Set
from contextlib import suppress

from ssoa.dictionary import Tables
from ssoa.errors import InputError
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage
from ssoa.tasks.step import VALID
from ssoa.wording import counted

_DATED = ("offers", "price_breaks")


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.case.validity import terms_in_force
    from ssoa.demand.horizon import horizon_of

    has_demand = tables["demand"].height or tables["demand_history"].height
    periods = horizon_of(tables, settings) if has_demand else [*filter(None, [settings.as_of])]
    valid, problems = terms_in_force(tables, periods)
    summary = f"{counted(valid['offers'].n_unique(['supplier', 'item']), 'offer')} in force"
    return Outcome({VALID + name: rows for name, rows in valid.items()}, summary, problems)


def _applies(given: Set[str], settings: Settings) -> bool:
    has_days = any(f"{table}.{day}" in given for table in _DATED for day in ("valid_from", "valid_to"))
    is_foreign = any(f"{table}.quoted_currency" in given for table in (*_DATED, "purchases"))
    return "offers" in given and (has_days or (is_foreign and "exchange_rates.period" in given))


def as_in_force(tables: Tables, settings: Settings) -> Tables:
    """For the checks of later stages, which should not find fault with a bid that has lapsed."""
    with suppress(InputError):  # the stage itself reports it
        written = STAGE.run(tables, settings).tables
        return {**tables, **{name: written[VALID + name] for name in _DATED}}
    return tables


STAGE = Stage(
    name="terms",
    reads=(*_DATED, "exchange_rates", "demand", "demand_history", "derived_demand_history"),
    writes=tuple(VALID + name for name in _DATED),
    settings=("as_of", "demand.periods"),
    applies=_applies,
    compute=_compute,
)
