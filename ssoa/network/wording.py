"""Sites and quantities as they appear in messages."""

from typing import Literal

from ssoa.errors import Problem
from ssoa.network.case import Site
from ssoa.network.reach import WORKING_SHARE, Reach


def amount(number: float) -> str:
    return f"{number:,.2f}".removesuffix(".00") if abs(number) >= 1 else f"{number:.3g}"


def minimum_of(site: Site, reach: Reach) -> str:
    rule = f" ({WORKING_SHARE:.0%} of its size, as jobs count and it has no min_throughput)"
    return f"it must carry at least {amount(reach.least[site.name])} if open{'' if site.min_throughput else rule}"


def site_problem(
    site: Site,
    column: str,
    message: str,
    severity: Literal["error", "warning"] = "error",
    rules_out_any_plan: bool = False,
) -> Problem:
    return Problem(message, severity, "sites", {"site": site.name}, column, rules_out_any_plan=rules_out_any_plan)
