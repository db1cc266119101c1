"""Warnings about a block's comparisons: those that contradict each other, stand alone, or are not used."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ssoa.errors import Problem
from ssoa.scoring import best_worst
from ssoa.scoring.judgements import Block, judgement_text
from ssoa.scoring.local import SCALE_END, Local, Opinion, is_best_worst
from ssoa.settings.scoring import ScoringSettings
from ssoa.wording import counted

WIDE_DISAGREEMENT = 0.25
"""An expert who would move a quarter of all priority is worth a conversation before the mean is trusted."""


def local_warnings(local: Local, settings: ScoringSettings) -> Iterator[Problem]:
    block, limit = local.block, settings.max_consistency_ratio
    if not block.is_compared:
        return
    doubtful = {name: opinion for name, opinion in local.experts.items() if opinion.exceeds(limit)}
    for expert, opinion in doubtful.items():
        problem = _inconsistency(block, opinion, limit, [expert])
        yield replace(problem, message=problem.message + _consequence(local, expert, settings))
    counting = [expert for expert in block.matrices if expert not in local.left_out]
    if len(counting) > 1 and local.group.exceeds(limit):
        yield _inconsistency(block, local.group, limit, counting)
    yield from _disagreements(local)
    yield from _beyond_the_scale(block)
    if is_best_worst(block, settings):
        yield from _unused(block)


def _consequence(local: Local, expert: str | None, settings: ScoringSettings) -> str:
    if len(local.block.matrices) == 1:
        return ""
    if expert in local.left_out:
        return " They are left out of the group's."
    if settings.leave_out_inconsistent:
        return " They still count, because no consistent comparisons could take their place."
    return " They count in full, unless scoring.leave_out_inconsistent is set."


def _inconsistency(block: Block, opinion: Opinion, limit: float, experts: list[str | None]) -> Problem:
    place = block.place(experts[0] if len(experts) == 1 else "all experts together")
    message = (
        f"{place}, the comparisons contradict each other: the consistency ratio is "
        f"{opinion.figures['ratio']:.3f}, above {limit:g}."
    )
    if (revision := opinion.revision) is None:
        first = next(one for one in block.judgements if one.expert in experts)
        return first.problem(f"{message} No single change lowers it; go through them again.", severity="warning")
    typed = block.between(revision.element, revision.other, *experts)[0]
    power = 1 if typed.element == block.elements[revision.element] else -1
    message += (
        f" Revisit {typed.element!r} over {typed.other!r}: {judgement_text(revision.suggested**power)} in place of "
        f"{judgement_text(revision.value**power)} would bring it to {revision.ratio:.3f}"
    )
    ending = "." if revision.ratio <= limit else ", so more than one judgement has to change."
    return typed.problem(message + ending, "value", "warning")


def _disagreements(local: Local) -> Iterator[Problem]:
    block = local.block
    for expert, opinion in local.experts.items():
        if expert not in local.left_out and local.disagreement(opinion) > WIDE_DISAGREEMENT:
            most = int(np.abs(opinion.priorities - local.group.priorities).argmax())
            message = (
                f"{block.place()}, {expert or 'the unnamed expert'} is far from the group, giving "
                f"{block.elements[most]!r} {opinion.priorities[most]:.0%} where the group gives it "
                f"{local.group.priorities[most]:.0%}. The group's figure is used; talk it over."
            )
            yield next(one for one in block.judgements if one.expert == expert).problem(message, severity="warning")


def _beyond_the_scale(block: Block) -> Iterator[Problem]:
    for expert, matrix in block.matrices.items():
        if beyond := np.argwhere(matrix.round(6) > SCALE_END).tolist():
            message = (
                f"{block.place(expert)}, the scale of 1/9 to 9 is exceeded by {counted(len(beyond), 'comparison')}. "
                "Such values are used as given; check that they are meant."
            )
            yield block.between(beyond[0][0], beyond[0][1], expert)[0].problem(message, "value", "warning")


def _unused(block: Block) -> Iterator[Problem]:
    for expert, matrix in block.matrices.items():
        if (anchors := best_worst.anchors_of(matrix)) and (unused := anchors.unused(matrix)):
            message = (
                f"{block.place(expert)}, the best-worst method leaves out {counted(len(unused), 'comparison')} with "
                f"neither the best ({block.elements[anchors.best]!r}) nor the worst "
                f"({block.elements[anchors.worst]!r}). Set scoring.method to ahp to use them all."
            )
            yield block.between(*unused[0], expert)[0].problem(message, severity="warning")
