"""One rival's run, for `race`: the job comes as JSON on standard input, and the result goes to `result.json`."""

import importlib
import json
import multiprocessing
import os
import signal
import sys
import threading
from dataclasses import asdict
from functools import partial
from pathlib import Path

from benchmarks.measure import Stopwatch
from benchmarks.rivals import methods, textbook


def main() -> None:
    job = json.load(sys.stdin)
    if job["method"] == "pyaugmecon":
        multiprocessing.set_start_method("spawn", force=True)  # its workers fail under any other
        importlib.import_module("pyaugmecon")  # imports are not timed
    build = partial(getattr(textbook, job["model"]), **job["data"])
    points: list[methods.Point] = []
    stopwatch = Stopwatch()

    def save(finished: bool) -> None:
        measured = stopwatch.read({"points": points, "finished": finished})
        Path("result.json").write_text(json.dumps(asdict(measured)), encoding="utf-8")

    def give_up() -> None:
        save(finished=False)
        os.killpg(os.getpid(), signal.SIGKILL)  # this process, and the workers that it started

    cap = threading.Timer(job["cap"], give_up)
    cap.daemon = True
    cap.start()
    for point in getattr(methods, job["method"])(build, **job["options"]):
        points.append(point)
    cap.cancel()
    save(finished=True)


if __name__ == "__main__":
    main()
