"""Records a release, once: `python tests/compatibility/record.py CHECKOUT`, with the Python that has it installed.

It writes what the release offers to programs, and a made-up case with the results that the release left in it.
"""

import json
import sys
import tarfile
import tempfile
from importlib.metadata import version
from pathlib import Path

import duckdb
from surface import surface

import ssoa
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request

CASE = {
    "case.yaml": """\
# Every name and figure of this case is made up.
allocation: {objectives: {cost: 0.7, sustainability: 0.3}, points: 3, gap: 0}
demand: {scenarios: 2, simulation_draws: 100}
replan: {frozen_periods: 1}
what_if:
  dear:
    edits: [{scale: price, by: +10%, where: {supplier: Cheap, item: bolt}}]
""",
    "suppliers.csv": "supplier,sustainability\nCheap,0.3\nGreen,0.9\n",
    "offers.csv": "supplier,item,price,capacity\n"
    "Cheap,bolt,10,80\nGreen,bolt,20,100\nCheap,nut,5,100\nGreen,nut,5.5,100\n",
    "demand.csv": "item,2027-01,2027-02,2027-03,2027-04\nbolt,100,100,100,100\nnut,100,100,100,100\n",
}


def use(case):
    """Two monthly plans with a change of price between them, a what-if, and a table of an analyst's own."""
    case.mkdir()
    for name, text in CASE.items():
        (case / name).write_text(text)
    run = ssoa.run(case, overrides={"as_of": "2027-01"})
    facts = surface(run, Path(sys.argv[1]) / "prefect.yaml")
    (case / "offers.csv").write_text(CASE["offers.csv"].replace("Green,bolt,20", "Green,bolt,21"))
    ssoa.run(case, overrides={"as_of": "2027-02"})
    run_pipeline(Request.of(case, None, {"as_of": "2027-02"}, "dear"))
    with duckdb.connect(str(run.out / "ssoa.duckdb")) as db:
        db.execute("CREATE TABLE analyst_notes AS SELECT 'Green' AS supplier, 'audit in March' AS note")
    return facts


def anonymous(entry):
    """Without its owner. The reports are left out: nothing reads them, and each holds megabytes of Plotly."""
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return None if entry.name.endswith(".html") else entry


if __name__ == "__main__":
    home = Path(__file__).with_name(version("ssoa"))
    home.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(home / "bolts.tar.xz", "w:xz") as archive:
        facts = use(Path(scratch) / "bolts")
        archive.add(Path(scratch) / "bolts", "bolts", filter=anonymous)
    lines = (f"{json.dumps(name)}: {json.dumps(facts[name])}" for name in sorted(facts))
    (home / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
