"""Each supplier's risk, from the probability-impact matrix or as typed."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage
from ssoa.wording import counted


def _applies(available: Set[str], settings: Settings) -> bool:
    return settings.risk.enabled and not available.isdisjoint({"risks", "suppliers.risk"})


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.scoring.risk import risk_errors, risk_indices, supplier_risk

    if errors := list(risk_errors(tables["risks"])):
        raise InputError("The suppliers' risks cannot be added up.", errors)
    indices = risk_indices(tables["risks"], settings.risk.threshold)
    risk = supplier_risk(indices, tables["suppliers"])
    summary = _summary(dict(risk.select("supplier", "total").iter_rows()))
    return Outcome({"supplier_risk": risk, "risk_indices": indices}, summary)


def _summary(totals: dict[str, float]) -> str:
    if not totals:
        return "no supplier has a risk figure"
    assessed = f"{counted(len(totals), 'supplier')} assessed"
    if len(set(totals.values())) == 1:
        return f"{assessed}, with a risk of {max(totals.values()):,g}"
    safest, *_, riskiest = sorted(totals, key=totals.__getitem__)
    return f"{assessed}; risk runs from {totals[safest]:,g} ({safest}) to {totals[riskiest]:,g} ({riskiest})"


def _check(tables: Tables, settings: Settings) -> list[Problem]:
    from ssoa.scoring.risk import risk_errors, risk_warnings

    return [*risk_errors(tables["risks"]), *risk_warnings(tables)]


STAGE = Stage(
    name="risk",
    reads=("risks", "suppliers"),
    writes=("supplier_risk", "risk_indices"),
    settings=("risk.threshold",),
    applies=_applies,
    compute=_compute,
    check=_check,
    check_reads=("offers",),
)
