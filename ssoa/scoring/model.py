"""A case's criteria, judgements and ratings, checked and ready to score."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from ssoa.dictionary import Tables
from ssoa.errors import Problem, errors_among, stop_at_errors
from ssoa.scoring.doubts import local_warnings
from ssoa.scoring.hierarchy import Hierarchy, parent_errors, read_hierarchy, read_parents
from ssoa.scoring.judgements import Priorities, block_errors, read_judgements
from ssoa.scoring.local import Local, best_worst_errors, local_priorities
from ssoa.scoring.network import Network
from ssoa.scoring.network_reader import read_network
from ssoa.scoring.ratings import current_ratings, disagreements, known_by, period_errors, scale_errors, unknown_criteria
from ssoa.scoring.scorecard import Scorecard
from ssoa.settings.scoring import ScoringSettings
from ssoa.wording import counted, did_you_mean

_UNSCORED = "The suppliers cannot be scored."


@dataclass(frozen=True)
class ScoringModel:
    structure: Hierarchy | Network
    scorecard: Scorecard
    locals: Sequence[Local]
    problems: Sequence[Problem]
    """Warnings and notes."""

    @property
    def priorities(self) -> Priorities:
        return {local.block: local.group.priorities for local in self.locals}


def read_model(tables: Tables, settings: ScoringSettings, as_of: str | None) -> ScoringModel:
    """The model, or an `InputError` with every error that does not just follow from another."""
    structure, problems = _read_structure(tables, settings)
    problems += period_errors(tables["ratings"], as_of)
    faults = list(scale_errors(tables["ratings"], settings.rating_scale))
    for block in structure.blocks:
        faults += block_errors(block) or best_worst_errors(block, settings)
    if errors_among(problems):
        stop_at_errors([*problems, *faults], _UNSCORED)

    ratings = known_by(tables["ratings"], as_of)
    later = len(tables["ratings"]) - len(ratings)
    compared = {block.context: block for block in structure.blocks if block.of_suppliers}
    scorecard = Scorecard(list(structure.scored), current_ratings(ratings), compared, settings.rating_scale)
    stop_at_errors([*faults, *scorecard.errors(as_of if later else None)], _UNSCORED)
    if later:
        problems.append(Problem(f"Left out as later than {as_of}: {counted(later, 'rating')}.", "note", "ratings"))

    model = ScoringModel(structure, scorecard, [local_priorities(block, settings) for block in structure.blocks], ())
    if isinstance(structure, Network):
        problems += structure.limit_problems(model.priorities)
        stop_at_errors(problems, _UNSCORED)
    return replace(
        model,
        problems=[*problems, *_warnings_and_notes(model, settings), *disagreements(ratings, settings.rating_scale)],
    )


def _read_structure(tables: Tables, settings: ScoringSettings) -> tuple[Hierarchy | Network, list[Problem]]:
    judgements, rated = read_judgements(tables), set(tables["ratings"]["criterion"])
    parents = read_parents(tables["criteria"], judgements, rated)
    if not parents:
        message = "No criterion is named. List them in a criteria table, or judge them with the context 'goal'."
        stop_at_errors([Problem(message, table=judgements[0].table if judgements else "criteria")], _UNSCORED)
    wrong_ratings = list(unknown_criteria(tables["ratings"], parents))
    if wrong_parents := list(parent_errors(parents)):
        stop_at_errors([*wrong_parents, *wrong_ratings], _UNSCORED)
    if settings.method == "anp":
        network, problems = read_network(tables, parents, judgements, settings)
        return network, [*problems, *wrong_ratings]
    hierarchy, problems = read_hierarchy(parents, judgements, rated)
    criteria = tables["criteria"]
    if problems and criteria["cluster"].count() and not criteria["parent"].count():
        message = (
            f"The criteria are in clusters, which only the ANP uses, not {settings.method}. Set the method to anp."
        )
        problems = [Problem(message, setting="scoring.method")]
    return hierarchy, [*problems, *wrong_ratings]


def _warnings_and_notes(model: ScoringModel, settings: ScoringSettings) -> Iterator[Problem]:
    for local in model.locals:
        yield from local_warnings(local, settings)
    if gaps := sum(len(local.filled) for local in model.locals):
        message = f"Filled in from the others: {counted(gaps, 'missing comparison')}. See the table filled_comparisons."
        yield Problem(message, "note", "comparisons")
    if not model.scorecard.suppliers:
        message = "The criteria are weighted, but no supplier is scored. Add ratings, or compare suppliers under them."
        yield Problem(message, "warning", "criteria")
    if model.scorecard.is_mixed:
        message = (
            "Some criteria are rated and others compared. Under the latter, the best supplier gets the top rating."
        )
        yield Problem(message, "note", "ratings")


def stranger_problems(scorecard: Scorecard, tables: Tables) -> Iterator[Problem]:
    """Scored names that the rest of the case does not know: errors if it lists its suppliers, else warnings."""
    listed_names = set(pl.concat([tables["suppliers"]["supplier"], tables["sites"]["site"]]))
    is_listed = not tables["suppliers"].is_empty()
    # The list may leave out some who trade.
    trading = [tables[name]["supplier"].unique() for name in ("offers", "purchases") if name in tables]
    known = listed_names | set(pl.concat(trading))
    unscored = known - set(scorecard.suppliers)
    for name in scorecard.suppliers:
        if known and name not in known:
            hint = did_you_mean(name, unscored)
            if is_listed:
                yield scorecard.problem(name, f"{name!r} is not in the suppliers table.{hint or ' Add it there.'}")
            else:
                problem = scorecard.problem(name, f"{name!r} is scored, but has no offer and is no site.{hint}")
                yield replace(problem, severity="warning" if hint else "note")
