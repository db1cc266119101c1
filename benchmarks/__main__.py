"""Runs every benchmark, or those named: `python -m benchmarks [allocation knapsack ...]`."""

import os
import platform
import subprocess
import sys
from pathlib import Path

from ssoa.parallel import core_count

HELPERS = {"cases", "coupled_cases", "measure"}


def main(names: list[str]) -> int:
    topics = [file.stem for file in sorted(Path(__file__).parent.glob("[a-z]*.py")) if file.stem not in HELPERS]
    if unknown := set(names) - set(topics):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(topics)}.")
    load = os.getloadavg()[0]
    print(f"{platform.platform()}, Python {platform.python_version()}, {core_count()} cores, load {load:.1f}")
    failed = []
    for name in names or topics:
        print(f"\npython -m benchmarks.{name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
