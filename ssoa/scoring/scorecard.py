"""How each supplier does on each scored criterion, whether it was rated or compared with the others."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from ssoa.errors import Problem
from ssoa.scoring.judgements import Block, Priorities
from ssoa.scoring.pairwise import Array
from ssoa.wording import did_you_mean, quoted


@dataclass(frozen=True)
class Scorecard:
    criteria: Sequence[str]
    ratings: pl.DataFrame
    """One for each supplier and rated criterion."""
    compared: Mapping[str, Block]
    scale: tuple[float, float]

    @cached_property
    def judged_on(self) -> dict[str, set[str]]:
        """For each supplier, in order of name, the criteria that it has a rating or a priority on."""
        judged = {name: set(criteria) for name, criteria in self.ratings.group_by("supplier").agg("criterion").rows()}
        for criterion, block in self.compared.items():
            for supplier in block.elements:
                judged.setdefault(supplier, set()).add(criterion)
        return dict(sorted(judged.items()))

    @property
    def suppliers(self) -> list[str]:
        return list(self.judged_on)

    @property
    def is_mixed(self) -> bool:
        return bool(self.compared) and not self.ratings.is_empty()

    @cached_property
    def _rated(self) -> Array:
        rows, columns = _places(self.suppliers), _places(self.criteria)
        rated = np.zeros((len(rows), len(columns)))
        for supplier, criterion, rating in self.ratings.select("supplier", "criterion", "rating").iter_rows():
            rated[rows[supplier], columns[criterion]] = rating
        return rated

    def performance(self, local: Priorities) -> Array:
        """Suppliers down, criteria across. Beside ratings, priorities are stretched so that the best tops the scale."""
        rows, columns = _places(self.suppliers), _places(self.criteria)
        worst, best = self.scale
        table = self._rated.copy()
        for criterion, block in self.compared.items():
            shares = local[block]
            values = worst + (best - worst) * shares / shares.max() if self.is_mixed else shares
            table[[rows[name] for name in block.elements], columns[criterion]] = values
        return table

    def errors(self, as_of: str | None) -> Iterator[Problem]:
        """Each supplier must be judged on each criterion, in one way."""
        rated = set(self.ratings["criterion"])
        for criterion in sorted(rated & self.compared.keys()):
            message = f"Suppliers are both rated on {criterion!r} and weighed against each other under it. Keep one."
            yield self.compared[criterion].judgements[0].problem(message, "context")
        if not self.suppliers:
            return
        when = f" up to {as_of}" if as_of else ""
        for criterion in self.criteria:
            if criterion not in rated and criterion not in self.compared:
                message = (
                    f"No supplier has a rating on {criterion!r}{when}. Add ratings, or comparisons or priorities of "
                    "the suppliers under it, or remove the criterion."
                )
                yield Problem(message, table="criteria", row={"criterion": criterion})
        # In a network a supplier can be a context, under which it need not be judged itself.
        needed = (rated | self.compared.keys()).intersection(self.criteria) - self.judged_on.keys()
        for supplier, judged in self.judged_on.items():
            if missing := needed - judged:
                yield self._gap(supplier, missing, rated, when)

    def _gap(self, supplier: str, missing: Set[str], rated: Set[str], when: str) -> Problem:
        judged = self.judged_on[supplier]
        # A misspelt name has just those ratings that the right one lacks.
        twins = [name for name, theirs in self.judged_on.items() if len(theirs) > len(judged) and not theirs & judged]
        what = f"rating{when}" if missing <= rated else "comparison or priority" if not missing & rated else "judgement"
        hint = did_you_mean(supplier, twins) or " Add what is missing: no value is assumed."
        message = f"{supplier!r} has no {what} on {quoted(sorted(missing))}.{hint}"
        return self.problem(supplier, message)

    def problem(self, supplier: str, message: str) -> Problem:
        """An error that points at a row which names the supplier."""
        for block in self.compared.values():
            for judgement in block.judgements:
                for column, name in judgement.names.items():
                    if name == supplier:
                        return judgement.problem(message, column)
        return Problem(message, table="ratings", row={"supplier": supplier}, column="supplier")


def _places(names: Sequence[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}
