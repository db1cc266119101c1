"""A small made-up case, and ways to run it and to look at its results."""

import os
import subprocess
import sys
from contextlib import contextmanager

import duckdb

from tests.support import write_case

# Green scores 0.9 and Cheap 0.3. The weights make Green worth its price only for nuts.
BOLTS = {
    "offers": "supplier,item,price,capacity\nCheap,bolt,10,80\nGreen,bolt,20,100\nCheap,nut,5,100\nGreen,nut,5.5,100\n",
    "demand": "item,period,quantity\n"
    + "".join(f"{item},2027-0{month},100\n" for item in ("bolt", "nut") for month in (1, 2, 3)),
    "criteria": "criterion\nEnergy\nLabour\n",
    "comparisons": "context,element,other,value\ngoal,Energy,Labour,3\n",
    "ratings": "supplier,criterion,rating\nCheap,Energy,0.2\nCheap,Labour,0.6\nGreen,Energy,1\nGreen,Labour,0.6\n",
    "case": "allocation: {objectives: {cost: 0.7, sustainability: 0.3}, points: 3, gap: 0}\n",
}
BOLTS_COST = 3 * (80 * 10 + 20 * 20 + 100 * 5.5)

WHAT_IFS = (
    BOLTS["case"]
    + """\
what_if:
  dear:
    edits: [{scale: price, by: +10%, where: {supplier: Cheap, item: bolt}}]
  thrifty:
    allocation.objectives: {cost: 1}
  alone:
    edits: [{drop: {supplier: Green}}]
"""
)


def bolts(folder, **changes):
    return write_case(folder / "bolts", **(BOLTS | changes))


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def computed(run):
    """The stages that did not come from the cache."""
    return run["stage_runs"].filter(~run["stage_runs"]["cached"])["stage"].to_list()


def query(out, sql):
    with duckdb.connect(str(out / "ssoa.duckdb"), read_only=True) as db:
        return db.sql(sql).fetchall()


def command_line(*words):
    return [sys.executable, "-P", "-m", "ssoa", *map(str, words)]


def command(*words, **environment):
    """The installed command in a process of its own."""
    env = os.environ | {name: str(value) for name, value in environment.items()}
    return subprocess.run(command_line(*words), capture_output=True, text=True, env=env, timeout=600, check=False)


@contextmanager
def analyst(out, sql="SELECT 1", *, read_only):
    """Another process that has run `sql` and keeps the database open. Each line sent to it is run too."""
    script = (
        "import duckdb, sys\n"
        f"db = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        "for line in sys.stdin: print(db.execute(line).fetchall(), flush=True)\n"
        "db.close()"
    )
    words = [sys.executable, "-c", script, str(out / "ssoa.duckdb")]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(statement):
            print(statement, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        assert ask(sql)
        process.ask = ask
        yield process
