"""The buyer's list of actions."""

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, first_rows, grid

# The most urgent first. Each with its heading, and the words after a count.
_KINDS = {
    "short": ("Will run short", "will run short"),
    "chase": ("Chase", "to chase"),
    "cancel": ("Ask to cancel", "to cancel"),
    "postpone": ("Ask to postpone", "to postpone"),
    "place": ("Place now", "to place now"),
}


def actions_summary(actions: pl.DataFrame) -> str:
    counts = {kind: actions.filter(action=kind).height for kind in _KINDS}
    parts = [
        f"{phrases.counted(count, 'item' if kind == 'short' else 'line')} {_KINDS[kind][1]}"
        for kind, count in counts.items()
        if count
    ]
    return ", ".join(parts) or "nothing to do before the next run"


def actions_grid(actions: pl.DataFrame, most: int) -> Grid:
    shown = _most_urgent(actions, most)
    rows = [
        [
            _KINDS[row["action"]][0],
            *(row[name] or "" for name in ("supplier", "item", "site")),
            phrases.period_heading(row["period"]),
            row["order_number"] or "",
            row["detail"],
            phrases.number(row["quantity"]),
            phrases.money(row["amount"], among=max(shown["amount"].drop_nulls(), default=0)),
        ]
        for row in shown.iter_rows(named=True)
    ]
    headings = ["Action", "Supplier", "Item", "Site", "Period", "Order", "Advice", "Units", "Amount"]
    return grid(headings, rows, 7, first_rows(len(rows), actions.height, "actions"))


def action_lines(actions: pl.DataFrame, most: int) -> list[str]:
    """For a terminal, which is too narrow for the grid."""
    lines = []
    for row in _most_urgent(actions, most).iter_rows(named=True):
        parts = (
            f"{phrases.number(row['quantity'])} of {row['item']}",
            row["site"] and f"at {row['site']}",
            row["action"] != "short" and f"from {row['supplier']}",
            f"in {phrases.period(row['period'])}",
            row["order_number"] and f"({row['order_number']})",
        )
        lines.append(f"- {_KINDS[row['action']][0]}: {' '.join(filter(None, parts))}. {row['detail']}")
    return lines


def _most_urgent(actions: pl.DataFrame, most: int) -> pl.DataFrame:
    return actions.sort(pl.col("action").cast(pl.Enum(list(_KINDS))), maintain_order=True).head(most)
