"""The part of the orders' section on landed cost and commercial terms."""

from collections.abc import Iterator
from functools import partial

from ssoa.report.page.blocks import Block, Table
from ssoa.report.page.tables import MOST_ROWS
from ssoa.report.wording import phrases
from ssoa.report.wording.decision import Decision
from ssoa.report.wording.grid import Grid, first_rows
from ssoa.report.wording.terms import by_weight, landed_grid
from ssoa.store.run import Run


def term_blocks(run: Run, decision: Decision) -> Iterator[Block]:
    landed, outcomes = run["landed_costs"], run["term_outcomes"]
    if landed.height:
        grid = landed_grid(landed, "amount", partial(phrases.money, among=decision.plan["cost"]), MOST_ROWS)
        yield Table("Landed cost by supplier", grid, "What comes with each unit. Fixed costs are left out.")
    if outcomes.height:
        rows = [[description] for description in by_weight(outcomes)["description"].head(MOST_ROWS)]
        note = first_rows(len(rows), outcomes.height, "term_outcomes", "largest")
        yield Table("What the plan makes of the terms", Grid(["Outcome"], rows, note=note))
