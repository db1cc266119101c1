"""Warnings and notes about the input, each with its place."""

from dataclasses import dataclass

from ssoa.store.run import Run


@dataclass(frozen=True)
class Remark:
    severity: str
    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


def remarks(run: Run, severity: str, most: int) -> tuple[list[Remark], int]:
    """The first few of one severity, and how many more there are."""
    found = run["problems"].filter(severity=severity)
    rows = found.head(most).select("file", "line", "column_name", "message").iter_rows()
    shown = [Remark(severity, _place(file, line, column), message) for file, line, column, message in rows]
    return shown, found.height - len(shown)


def _place(file: str | None, line: int | None, column: str | None) -> str:
    return ", ".join(filter(None, [file, f"line {line}" if line else None, column]))
