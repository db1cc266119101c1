"""Top-level packages called `flows` or `tasks` would collide with users' own, so four folders install inside `ssoa`.

The links of the same names in `ssoa/` are for mypy and import-linter. A build does not use them, since Git on Windows
makes none.
"""

from setuptools import find_namespace_packages, setup

MOVED_IN = ("flows", "tasks", "expectations", "data")
LEFT_OUT = ["*__pycache__*", "*.results", "*.results.*"]

own = find_namespace_packages(
    include=["ssoa", "ssoa.*"],
    exclude=[*LEFT_OUT, *(f"ssoa.{name}{below}" for name in MOVED_IN for below in ("", ".*"))],
)
moved = find_namespace_packages(
    include=[f"{name}{below}" for name in MOVED_IN for below in ("", ".*")], exclude=LEFT_OUT
)
setup(
    packages=[*own, *(f"ssoa.{name}" for name in moved)],
    package_dir={"ssoa": "ssoa", **{f"ssoa.{name}": name for name in MOVED_IN}},
)
