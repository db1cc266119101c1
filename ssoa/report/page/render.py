"""From a run to the page's file."""

from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ssoa.report.page.blocks import Section
from ssoa.report.page.sections import (
    actions,
    bids,
    demand,
    emissions,
    network,
    orders,
    overview,
    plans,
    portfolio,
    provenance,
    risk,
    savings,
    scoring,
    selection,
    simulation,
    stock,
)
from ssoa.report.wording.decision import decision_of, run_title
from ssoa.report.wording.findings import findings_of
from ssoa.store.run import Run

ASSETS = Path(__file__).with_name("assets")
_END = "</body>\n</html>\n"

_SECTIONS = {
    "Shortlists": selection.section,
    "Network": network.section,
    "Splits": portfolio.section,
    "Simulation": simulation.section,
    "Scores": scoring.section,
    "Risk": risk.section,
    "Demand": demand.section,
}


def sections_of(run: Run) -> list[Section]:
    """The decision, then each analysis that the case has, then where it all came from."""
    decision, findings = decision_of(run), findings_of(run)
    analyses = [_SECTIONS[topic](run) for topic in findings]
    if decision is None:
        opening = [overview.without_a_plan(run, findings, analyses[:1])]
    else:
        opening = [
            overview.section(run, decision, findings),
            *actions.section(run),
            plans.section(run, decision),
            *savings.section(run),
            *bids.section(run),
            orders.section(run, decision),
            *stock.section(run),
            *emissions.section(run, decision),
        ]
    others = [replace(section, lead=f"{findings[section.topic]} {section.lead}".strip()) for section in analyses]
    return [*opening, *overview.what_ifs(run), *others[0 if decision else 1 :], provenance.section(run)]


def write_page(run: Run, path: Path) -> None:
    style = (ASSETS / "page.css").read_text(encoding="utf-8")
    body = _template().render(title=run_title(run), sections=sections_of(run), style=style)
    # The scripts come last, so that the decision shows while the browser still reads them.
    with path.open("wb") as page:
        page.write(body.encode())
        for script in (plotly_script(), *(ASSETS / name for name in ("lines.js", "surface.js", "page.js"))):
            page.writelines([b"<script>", script.read_bytes(), b"</script>\n"])
        page.write(_END.encode())


@cache
def _template() -> Template:
    templates = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.get_template("page.html")


def plotly_script() -> Path:
    """The plotly package's own copy of plotly.js, found without importing the package."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return Path(package.origin).with_name("package_data") / "plotly.min.js"
