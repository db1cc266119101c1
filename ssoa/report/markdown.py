"""A run as Markdown, for Prefect's artifacts."""

import re

from ssoa.report.wording.decision import decision_of
from ssoa.report.wording.problems import remarks
from ssoa.store.run import Run


def as_markdown(run: Run) -> dict[str, str]:
    decision = decision_of(run)
    return {
        "validation": "\n".join(f"- {_escaped(str(warning))}" for warning in remarks(run, "warning", 50)[0]),
        "recommendation": _escaped(decision.headline) if decision else "",
    }


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&|~#@$\n\r]", lambda mark: f"&#{ord(mark[0])};", text)
