"""The local priorities of one block: for each expert and for all together, with their consistency."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ssoa.errors import Problem
from ssoa.scoring import best_worst, pairwise
from ssoa.scoring.judgements import Block
from ssoa.scoring.pairwise import Array
from ssoa.scoring.revision import Revision, best_worst_revision, pairwise_revision
from ssoa.settings.scoring import ScoringSettings
from ssoa.wording import quoted

SCALE_END = 9


@dataclass(frozen=True)
class Opinion:
    priorities: Array
    figures: dict[str, float] = field(default_factory=dict)
    """Its cells of the `consistency` table; none where nothing was compared."""
    revision: Revision | None = None

    def exceeds(self, limit: float) -> bool:
        return self.figures.get("ratio", 0) > limit


@dataclass(frozen=True)
class Local:
    block: Block
    group: Opinion
    experts: dict[str | None, Opinion] = field(default_factory=dict)
    """Those whose own comparisons connect all the elements."""
    filled: dict[tuple[int, int], float] = field(default_factory=dict)
    left_out: tuple[str | None, ...] = ()
    """The experts whose comparisons are no part of the group's."""

    def disagreement(self, opinion: Opinion) -> float:
        return float(np.abs(opinion.priorities - self.group.priorities).sum() / 2)


def local_priorities(block: Block, settings: ScoringSettings) -> Local:
    if not block.is_compared:
        given = {judgement.element: judgement.value for judgement in block.judgements}
        values = np.array([given[name] for name in block.elements] if given else [1.0])
        return Local(block, Opinion(values / values.sum()))
    method = _by_best_worst if is_best_worst(block, settings) else _by_matrix
    local = method(block, settings)
    doubtful = tuple(name for name, opinion in local.experts.items() if opinion.exceeds(settings.max_consistency_ratio))
    if not (doubtful and settings.leave_out_inconsistent):
        return local
    rest = replace(block, judgements=[one for one in block.judgements if one.expert not in doubtful])
    if not rest.judgements or len(pairwise.islands(pairwise.combined(list(rest.matrices.values())))) > 1:
        return local
    return replace(method(rest, settings), block=block, experts=local.experts, left_out=doubtful)


def is_best_worst(block: Block, settings: ScoringSettings) -> bool:
    """Under BWM, suppliers may still be compared in an ordinary matrix."""
    if settings.method != "bwm":
        return False
    return not block.of_suppliers or all(
        (anchors := best_worst.anchors_of(matrix)) and not anchors.unused(matrix) for matrix in block.matrices.values()
    )


def _by_matrix(block: Block, settings: ScoringSettings) -> Local:
    def opinion(matrix: Array) -> Opinion:
        weights = pairwise.priorities(pairwise.completed(matrix, settings.priority), settings.priority)
        found = Opinion(weights, vars(pairwise.consistency(matrix)))
        too_high = found.exceeds(settings.max_consistency_ratio)
        return replace(found, revision=pairwise_revision(matrix)) if too_high else found

    matrix = pairwise.combined(list(block.matrices.values()))
    experts = {name: opinion(own) for name, own in block.matrices.items() if len(pairwise.islands(own)) == 1}
    group = next(iter(experts.values())) if len(block.matrices) == 1 else opinion(matrix)
    complete = pairwise.completed(matrix, settings.priority)
    filled = {(int(i), int(j)): float(complete[i, j]) for i, j in np.argwhere(np.triu(np.isnan(matrix)))}
    return Local(block, group, experts, filled)


def _by_best_worst(block: Block, settings: ScoringSettings) -> Local:
    """Experts may differ on which is best and worst, so their weights are combined, and not their judgements."""

    def opinion(matrix: Array) -> Opinion:
        anchors = best_worst.anchors_of(matrix)
        assert anchors, "best_worst_errors comes first"
        weights, xi = best_worst.linear_weights(matrix, anchors)
        revision = best_worst_revision(matrix, anchors) if xi > settings.max_consistency_ratio else None
        return Opinion(weights, {"ratio": xi, "input_ratio": best_worst.input_ratio(matrix, anchors)}, revision)

    experts = {name: opinion(matrix) for name, matrix in block.matrices.items()}
    if len(experts) == 1:
        return Local(block, next(iter(experts.values())), experts)
    mean = np.prod([one.priorities ** (1 / len(experts)) for one in experts.values()], axis=0)
    return Local(block, Opinion(mean / mean.sum()), experts)


def best_worst_errors(block: Block, settings: ScoringSettings) -> Iterator[Problem]:
    """Where an expert's comparisons do not show a best and a worst element."""
    if not block.is_compared or not is_best_worst(block, settings):
        return
    for expert, matrix in block.matrices.items():
        if best_worst.anchors_of(matrix) is None:
            has_best = (matrix >= 1).all(axis=1).any()
            role, beats = ("worst", matrix.T >= 1) if has_best else ("best", matrix >= 1)
            likeliest = int(beats.sum(axis=1).argmax())
            lacking = [name for name, holds in zip(block.elements, beats[likeliest], strict=True) if not holds]
            message = (
                f"{block.place(expert)}, no element is the {role}. The best-worst method needs the best compared with "
                f"every other, and every other with the worst, each at 1 or more. If {block.elements[likeliest]!r} is "
                f"the {role}, add or correct its comparison with {quoted(lacking) or 'the others'}."
            )
            yield next(one for one in block.judgements if one.expert == expert).problem(message)
