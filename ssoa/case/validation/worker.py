"""The other end of `ssoa.beside`: a line of JSON names the tables, and a line of JSON gives their problems."""

import gc
import json
import sys
from contextlib import redirect_stdout
from dataclasses import asdict

import polars as pl

from ssoa.case.validation.gate import check_expectations


def main() -> None:
    gc.disable()
    with redirect_stdout(sys.stderr):
        check_expectations({}, [], [])
        files = json.loads(sys.stdin.readline())
        problems = check_expectations({name: pl.read_parquet(path, glob=False) for name, path in files.items()}, [], [])
    print(json.dumps([asdict(problem) for problem in problems]), flush=True)


if __name__ == "__main__":
    main()
