"""All that a program can rely on in the installed ssoa, as plain facts, and what a later version breaks of them."""

import inspect
import json
import pkgutil
import re
from dataclasses import fields, is_dataclass
from importlib.resources import files
from pathlib import Path
from types import UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import duckdb
import typer
import yaml
from prefect import Flow
from pydantic import BaseModel

from ssoa.cli import app
from ssoa.dictionary import INPUTS
from ssoa.settings import Settings

PYTHON_PAGE = Path(__file__).resolve().parents[2] / "docs" / "reference" / "python.md"
PART = " > "
"""Joins a thing and a part of it, as in `command run > --out`."""


def surface(run, deployments):
    """Each fact under the name of what it describes. `run` is any published run, and `deployments` is prefect.yaml."""
    facts = [
        *_commands(),
        *_examples(),
        *_settings(Settings, "setting "),
        *_inputs(),
        *_results(run),
        *_deployments(deployments),
        *_python_names(),
    ]
    return json.loads(json.dumps(dict(facts), default=repr))


def breaches(released, now):
    """What would stop a program that was written against `released`, by name. Optional additions stop none."""
    found = {name: "is gone" for name in released if name not in now}
    for name, facts in now.items():
        if name in released:
            for fact, was in released[name].items():
                if not _holds(fact, was, facts.get(fact)):
                    found[name] = f"{fact} was {was!r}, and is {facts.get(fact)!r}"
        elif facts.get("required") and name.rpartition(PART)[0] in released:
            found[name] = "is new, and required"
    return found


def _holds(fact, was, now):
    if fact == "required":
        return was or not now
    if fact == "has":
        return set(was) <= set(now or ())
    if fact == "least":
        return now is None or now <= was
    if fact == "most":
        return now is None or now >= was
    return now == was


def public_names():
    """The names on the reference page: those that keep their arguments, and those that only stay importable."""
    kept, importable = PYTHON_PAGE.read_text(encoding="utf-8").split("## Steps of the methods")
    return [re.findall(r"`(ssoa\.[\w.]+)`", part) for part in (kept, importable)]


def _commands():
    root = typer.main.get_command(app)
    groups = {name: getattr(command, "commands", {}) for name, command in root.commands.items()}
    within = {f"{group} {name}": command for group, commands in groups.items() for name, command in commands.items()}
    for name, command in {"ssoa": root, **root.commands, **within}.items():
        yield f"command {name}", {}
        types = get_type_hints(inspect.unwrap(command.callback)) if command.callback else {}
        arguments = [given for given in command.params if given.param_type_name == "argument"]
        for given in command.params:
            shapes = sorted(shape for shape, _ in _shapes(types[given.name]))
            facts = {"has": shapes, "required": given.required, "default": given.default}
            for word in [f"argument {arguments.index(given) + 1}"] if given in arguments else given.opts:
                yield f"command {name}{PART}{word}", facts


def _examples():
    for folder in files("ssoa.data").iterdir():
        if (folder / "case.yaml").is_file():
            yield f"example {folder.name}", {}


def _settings(model, prefix):
    for name, field in model.model_fields.items():
        name = prefix + (field.alias or name)
        shapes = list(_shapes(field.annotation))
        facts = {"required": field.is_required(), "has": sorted(shape for shape, _ in shapes)}
        default = field.get_default(call_default_factory=True)
        if isinstance(default, BaseModel):
            facts["is on"] = getattr(default, "enabled", True)
        elif not field.is_required():
            facts["default"] = default
        for limit in field.metadata:
            ends = {"ge": "least", "gt": "least", "le": "most", "lt": "most"}
            facts |= {end: getattr(limit, sign) for sign, end in ends.items() if hasattr(limit, sign)}
        yield name, facts
        for inner in (inner for _, inner in shapes if inner):
            yield from _settings(inner, name + PART)


def _shapes(annotation, within=""):
    """Each kind of value that a type takes, with its model if it is a section. A wider type takes them all, too."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from ((f"{within}{choice!r}", None) for choice in parts)
    elif origin in (Annotated, Union, UnionType):
        for part in parts[:1] if origin is Annotated else parts:
            yield from _shapes(part, within)
    elif origin:
        for place, part in enumerate(part for part in parts if part is not ...):
            yield from _shapes(part, f"{within}{origin.__name__}[{place}] ")
    elif issubclass(annotation, BaseModel):
        yield f"{within}section", annotation
    else:
        yield within + annotation.__name__, None


def _inputs():
    for table in INPUTS.values():
        yield f"input {table.name}", {"has": table.key}
        for column in table.columns:
            facts = {"type": column.kind, "required": column.must_be_filled, "has": [*column.choices, *column.words]}
            ends = {"least": column.limits.low, "most": column.limits.high}
            yield f"input {table.name}{PART}{column.name}", facts | {e: v for e, v in ends.items() if v is not None}


def _results(run):
    for file in run.out.iterdir():
        if not file.name.startswith("."):
            yield f"file {file.name}", {}
    for name, frame in run.tables.items():
        yield f"frame {name}", {"has": [f"{column} {kind}" for column, kind in frame.schema.items()]}
    with duckdb.connect(str(run.out / "ssoa.duckdb"), read_only=True) as db:
        listed = db.sql(
            "SELECT schema_name, table_name, list(column_name || ' ' || data_type ORDER BY column_index) "
            "FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"
        )
        for schema, table, columns in listed.fetchall():
            yield f"table {schema}.{table}", {"has": columns}


def _deployments(path):
    for deployment in yaml.safe_load(path.read_text(encoding="utf-8"))["deployments"]:
        facts = {name: deployment[name] for name in ("entrypoint", "schedules")}
        facts |= {"has": list(deployment["parameters"]), "pool": deployment["work_pool"]["name"]}
        yield f"deployment {deployment['name']}", facts


def _python_names():
    kept, importable = public_names()
    for name in importable:
        pkgutil.resolve_name(name)
        yield f"python {name}", {}
    for name in kept:
        thing = pkgutil.resolve_name(name)
        if isinstance(thing, Flow):
            yield from _function(f"python {name}", thing.fn, {"flow": thing.name})
        elif inspect.isclass(thing):
            yield from _class(f"python {name}", thing)
        else:
            yield from _function(f"python {name}", thing, {})


def _class(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("ssoa.")]
    members = {member for base in ours for member in vars(base) if not member.startswith(("_", "model_"))}
    members |= {field.name for field in fields(kind)} if is_dataclass(kind) else set(getattr(kind, "model_fields", ()))
    facts = {"has": sorted(members)}
    if issubclass(kind, Exception):
        facts = {"has": [base.__name__ for base in kind.__mro__], "exit code": kind.exit_code}
    yield from _function(name, kind, facts)
    for member in sorted(members):
        if callable(getattr(kind, member, None)):
            yield from _function(f"{name}.{member}", getattr(kind, member), {})


def _function(name, function, facts):
    yield name, facts
    for place, given in enumerate(inspect.signature(function).parameters.values()):
        facts = {"required": given.default is given.empty and "VAR" not in given.kind.name}
        facts |= {} if given.default is given.empty else {"default": given.default}
        facts |= {} if given.kind is given.KEYWORD_ONLY else {"place": place}
        yield f"{name}{PART}{given.name}", facts
