"""What matters to the buyer: judgements of criteria, ratings, risks, and the worth of a score and of CO₂."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import polars as pl

from ssoa.case import Case, Reading
from ssoa.case.changes import Change
from ssoa.dictionary import INPUTS
from ssoa.errors import InputError, Problem
from ssoa.periods import position
from ssoa.scoring.judgements import GOAL, is_goal, judgement_text
from ssoa.scoring.local import Local
from ssoa.scoring.model import ScoringModel, read_model
from ssoa.scoring.ratings import known_by
from ssoa.wording import listed

_SCORED_FROM = ("criteria", "comparisons", "priorities", "ratings")
_MOST_CRITERIA = 12


@dataclass(frozen=True)
class Pair:
    element: str
    other: str
    value: float | None
    """How strongly the element beats the other, if the expert has said."""
    suggested: float | None = None
    """The value that would lower the inconsistency most, for the one judgement to reconsider."""


@dataclass(frozen=True)
class Priorities:
    """The case's judgements as they stand, and what follows from them."""

    case: Case
    tables: Mapping[str, pl.DataFrame]
    model: ScoringModel | None
    problems: Sequence[Problem]
    """Why there are no weights, or no scores."""

    @classmethod
    def of(cls, case: Case, reading: Reading) -> "Priorities":
        tables = {name: table.frame() for name, table in INPUTS.items()}
        tables |= {name: rows.select(INPUTS[name].schema.names()) for name, rows in reading.tables.items()}
        problems = [
            one for one in reading.problems if one.severity == "error" and one.table in (*_SCORED_FROM, "risks")
        ]
        if problems or not any(len(tables[name]) for name in _SCORED_FROM):
            return cls(case, tables, None, problems)
        # While ratings are still being filled in, the criteria can be weighted without them.
        for ratings in (tables["ratings"], tables["ratings"].clear()):
            try:
                model = read_model(tables | {"ratings": ratings}, case.settings.scoring, case.settings.as_of)
                return cls(case, tables, model, problems)
            except InputError as error:
                problems = problems or list(error.problems)
        return cls(case, tables, None, problems)

    @property
    def compared(self) -> list[Local]:
        return [local for local in self.model.locals if local.block.is_compared] if self.model else []

    @property
    def weights(self) -> dict[str, float]:
        if self.model is None:
            return {}
        weights = self.model.structure.weights(self.model.priorities)
        return dict(zip(self.model.scorecard.criteria, map(float, weights), strict=True))

    @property
    def scores(self) -> dict[str, float]:
        if self.model is None or not self.model.scorecard.suppliers:
            return {}
        scores = self.model.scorecard.performance(self.model.priorities) @ list(self.weights.values())
        return dict(zip(self.model.scorecard.suppliers, map(float, scores), strict=True))

    @property
    def suppliers(self) -> list[str]:
        names = [self.tables[name]["supplier"] for name in ("suppliers", "offers", "purchases", "ratings", "risks")]
        return sorted(pl.concat(names).drop_nulls().unique())

    @property
    def typed(self) -> list[str]:
        """The suppliers whose files give a score, which counts in place of the one from the ratings."""
        scored = (self.tables[name].drop_nulls("sustainability")["supplier"] for name in ("suppliers", "offers"))
        return sorted(pl.concat(scored).drop_nulls().unique())

    @property
    def rated_criteria(self) -> list[str]:
        """Those under which suppliers are compared in pairs take no ratings."""
        if self.model is None:
            return sorted(
                {*self.tables["ratings"]["criterion"].drop_nulls(), *self.tables["criteria"]["criterion"].drop_nulls()}
            )
        return [name for name in self.model.scorecard.criteria if name not in self.model.scorecard.compared]

    @property
    def raters(self) -> list[str | None]:
        return sorted(set(self.tables["ratings"]["expert"]) or {None}, key=lambda name: name or "")

    def pairs(self, local: Local, expert: str | None) -> list[Pair]:
        """The best-worst method asks only for some pairs."""
        names, matrix = local.block.elements, local.block.matrices[expert]
        revision = local.experts[expert].revision if expert in local.experts else None
        advice = {(revision.element, revision.other): revision.suggested} if revision else {}
        advice |= {(j, i): 1 / value for (i, j), value in advice.items()}
        return [
            Pair(names[i], names[j], float(matrix[i, j]) if matrix[i, j] > 0 else None, advice.get((i, j)))
            for i, j in combinations(range(len(names)), 2)
            if matrix[i, j] > 0 or self.case.settings.scoring.method != "bwm"
        ]

    def ratings(self, expert: str | None) -> dict[tuple[str, str], Mapping[str, Any]]:
        """The expert's latest row for each supplier and criterion."""
        own = known_by(self.tables["ratings"], self.case.settings.as_of).filter(pl.col("expert").eq_missing(expert))
        rows = sorted(own.iter_rows(named=True), key=lambda row: position(row["period"]) if row["period"] else -1)
        return {(row["supplier"], row["criterion"]): row for row in rows}

    def risks(self) -> dict[tuple[str, str], Mapping[str, Any]]:
        return {(row["supplier"], row["risk"]): row for row in self.tables["risks"].iter_rows(named=True)}

    def judge(self, context: str, element: str, other: str, expert: str | None, value: float) -> Change:
        """The pair's judgement is replaced, whichever way round it was written."""
        ways = [
            {"context": context, "element": a, "other": b, "expert": expert}
            for a, b in ((element, other), (other, element))
        ]
        key, strength = (ways[0], value) if value >= 1 else (ways[1], 1 / value)
        text = judgement_text(strength)
        edits = [edit for way in ways for edit in self._replacing("comparisons", way, None)]
        edits.append({"add": "comparisons", "row": key | {"value": text}})
        where = "Overall" if is_goal(context) else f"For {context}"
        verdict = "as much as" if text == "1" else f"{text} times as much as"
        return Change(f"{where}, {key['element']} counts {verdict} {key['other']}{_by(expert)}", edits=edits)

    def rate(self, supplier: str, criterion: str, expert: str | None, rating: str | None) -> Change:
        period = self.ratings(expert).get((supplier, criterion), {}).get("period")
        key = {"supplier": supplier, "criterion": criterion, "expert": expert, "period": period}
        edits = self._replacing("ratings", key, {"rating": rating} if rating else None)
        return Change(f"{supplier} is rated {rating or 'no longer'} on {criterion}{_by(expert)}", edits=edits)

    def assess(self, supplier: str, risk: str, figures: Mapping[str, str]) -> Change:
        """`figures` are a likelihood with an impact, or a score. Without any, the risk is removed."""
        if len(figures.keys() & {"likelihood", "impact"}) == 1:
            raise InputError("A risk needs both a likelihood and an impact.")
        words = listed(f"{name} {text}" for name, text in figures.items()) or "not assessed"
        edits = self._replacing("risks", {"supplier": supplier, "risk": risk}, figures or None)
        return Change(f"{risk} at {supplier}: {words}", edits=edits)

    def _replacing(
        self, table: str, key: Mapping[str, str | None], cells: Mapping[str, str] | None
    ) -> list[dict[str, Any]]:
        """The row is dropped and added anew, so that it is traced to the change and not to the user's line."""
        is_there = len(self.tables[table].filter(pl.col(name).eq_missing(cell) for name, cell in key.items()))
        row = {name: cell for name, cell in key.items() if cell is not None}
        return [
            *([{"drop": dict(key), "from": table}] if is_there else []),
            *([{"add": table, "row": row | dict(cells)}] if cells else []),
        ]


def first_criteria(names: Sequence[str]) -> Change:
    """For a case that has none. They start out equal."""
    names = list({name.strip().casefold(): name.strip() for name in names if name.strip()}.values())
    if not 2 <= len(names) <= _MOST_CRITERIA:
        raise InputError(f"Name between 2 and {_MOST_CRITERIA} criteria, one a line.")
    edits = [{"add": "criteria", "row": {"criterion": name}} for name in names]
    edits += [
        {"add": "comparisons", "row": {"context": GOAL, "element": element, "other": other, "value": "1"}}
        for element, other in combinations(names, 2)
    ]
    return Change(f"Suppliers are judged on {listed(names, len(names))}", edits=edits)


def set_worth(premium: float, per_tonne: float, units_a_tonne: float, *, overruling: bool) -> Change:
    """The premium counts only in a case without weights of objectives. `overruling` takes those away."""
    settings: dict[str, Any] = {
        "allocation.score_premium": round(premium, 12),
        "allocation.carbon_price": round(per_tonne / units_a_tonne, 12),
    }
    note = f"The best score is worth {100 * premium:g}% of the price, and a tonne of CO₂ is worth {per_tonne:,g}"
    if overruling:
        return Change(f"{note}, in place of the weights of objectives", settings | {"allocation.objectives": {}})
    return Change(note, settings)


def _by(expert: str | None) -> str:
    return f", says {expert}" if expert else ""
