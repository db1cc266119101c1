"""What the buyer has to do before the next run."""

from collections.abc import Iterator

from ssoa.report.page.blocks import Section, Table
from ssoa.report.page.tables import MOST_ROWS
from ssoa.report.wording.actions import actions_grid, actions_summary
from ssoa.store.run import Run


def section(run: Run) -> Iterator[Section]:
    if len(actions := run["actions"]):
        lead = "Approving the plan writes the purchase orders for the lines to place."
        table = Table("The most urgent first", actions_grid(actions, MOST_ROWS))
        yield Section("Actions", f"Before the next run: {actions_summary(actions)}", lead, [table])
