"""The record of each run: its stages, their lineage, and the problems found."""

from ssoa.dictionary.schema import SITE, Column, Table

_STAGE = Column("stage", "text", "The stage's name.")

RUNS = Table(
    "runs",
    "One row a run.",
    (
        Column("status", "text", "How it ended.", choices=("succeeded", "failed")),
        Column("started_at", "timestamp", "When it started, in UTC."),
        Column("seconds", "number", "How long it took, up to publishing.", unit="seconds"),
        Column("case_name", "text", "The name of the case's folder or workbook."),
        Column("as_of", "period", "The first period of its horizon, where one was set."),
        Column("what_if", "text", "The what-if that it ran. Empty for the base case."),
        Column("version", "text", "The version of ssoa."),
        Column("settings", "text", "Every setting in force, as JSON."),
        Column("error", "text", "Why it failed."),
        Column("uuid", "text", "Its name in OpenLineage events."),
        Column("previous_run", "whole", "The run whose plan it started from."),
        Column("previous_approval", "whole", "The approval of that plan, if it had one."),
        Column("set_aside", "flag", "It replaced nothing in `main`: it is for an earlier month, or has no plan."),
        Column("basis", "text", "A hash of its files, overrides and code. What-ifs are compared on the same basis."),
    ),
)

STAGE_RUNS = Table(
    "stage_runs",
    "The stages of a run, in order.",
    (
        _STAGE,
        Column("cached", "flag", "Whether its results came from the cache."),
        Column("reason", "text", "Why it ran, or did not have to."),
        Column("seconds", "number", "How long it took.", unit="seconds"),
        Column("cache_key", "text", "A hash of its input tables, its settings and the code."),
        Column("summary", "text", "What it found, in a line."),
    ),
    key=("stage",),
)

LINEAGE = Table(
    "lineage",
    "What each stage read and wrote.",
    (
        _STAGE,
        Column("direction", "text", "Read or written.", choices=("input", "output")),
        Column("dataset", "text", "A file or a table."),
        Column("content_hash", "text", "A hash of its content."),
    ),
    key=("stage", "direction", "dataset"),
)

PROBLEMS = Table(
    "problems",
    "Errors, warnings and notes about the input.",
    (
        Column("severity", "text", "An error stops the run.", choices=("error", "warning", "note")),
        Column("file", "text", "The file that it is in."),
        Column("line", "whole", "The line, or a sheet's row."),
        Column("column_name", "text", "The column, or the setting."),
        Column("value", "text", "The cell's value."),
        Column("message", "text", "The cause, and what to do."),
    ),
)

COMPARISON = Table(
    "comparison",
    "The base case beside each what-if that was run on the same files.",
    (
        Column("what_if", "text", "The what-if's name. Empty for the base case."),
        Column("compared_run", "whole", "The run that the figures are from."),
        Column("analysis", "text", "The stage that the measure is from, or `run` for a what-if that failed."),
        Column("measure", "text", "Such as `cost`; for portfolios a mean over items; for scoring a supplier."),
        Column("value", "number", "The measure in the recommended plan or design."),
        Column("change", "number", "The value less the base case's."),
        Column("error", "text", "Why the what-if has no result. It then has one row, with no value."),
    ),
)

BACKTEST = Table(
    "backtest",
    "What the monthly plans would have bought, beside what was really bought.",
    (
        Column("side", "text", "Whose orders these are.", choices=("planned", "real")),
        Column("period", "period", "The month of delivery."),
        Column("item", "text", "The item."),
        Column("demand", "number", "What was really needed.", unit="units"),
        Column("bought", "number", "What arrived.", unit="units"),
        Column("spend", "number", "Its price, without fixed costs.", unit="money"),
        Column("served", "number", "The demand that was met.", unit="units"),
        Column("stock", "number", "What was left at the end of the month.", unit="units"),
        SITE,
        Column("forecast", "number", "The demand that the month's own plan reckoned with.", unit="units"),
        Column("planned_short", "number", "The part of that which the plan knew it would not meet.", unit="units"),
    ),
    key=("side", "period", "item", "site"),
)

BACKTEST_REORDER_POINT = Table(
    "backtest_reorder_point",
    "What a plain reorder-point policy would have bought in the months of `backtest`.",
    tuple(column for column in BACKTEST.columns if column.name not in ("side", "forecast", "planned_short")),
    key=("period", "item", "site"),
)

INPUTS: tuple[Table, ...] = ()
RESULTS = (RUNS, STAGE_RUNS, LINEAGE, PROBLEMS, COMPARISON, BACKTEST, BACKTEST_REORDER_POINT)
