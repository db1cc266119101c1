"""Names that are one though they are spelt apart: those that `aliases` joins, and those that only look it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import polars as pl

from ssoa.case.names import folded, name_key, serial_of
from ssoa.case.rows import problems_at
from ssoa.case.tidying.notices import Drafts, about
from ssoa.dictionary import INPUTS, Table
from ssoa.errors import Problem
from ssoa.wording import quoted

_LEGAL_FORMS = re.compile(
    r"\b(ltd|limited|llc|llp|plc|inc|incorporated|corp|corporation|co|company|gmbh|mbh|ag|kg|ohg|se|sa|sas|sarl|sl|srl|"
    r"spa|bv|nv|ab|oy|pty|pvt|private|the|and|und)\b"
)
_ALIKE = 90
"""RapidFuzz's ratio for one wrong letter in ten."""
_MOST_COMPARED = 5_000
"""Each is compared with each other one, which for more takes longer than all other reading."""
_MOST_LISTED = 100
_TRADED = ("offers", "purchases", "open_orders", "demand", "demand_history")


def name_columns(table: Table, kinds: Sequence[str] = ("supplier", "item")) -> list[str]:
    return [c.name for c in table.columns if c.name in kinds or c.refers_to in [f"{kind}s" for kind in kinds]]


def rename(tables: Drafts, new: Mapping[str, str], kinds: Sequence[str], definitions: Mapping[str, Table]) -> set[str]:
    """`new` is by `name_key`. Gives the keys that were found."""
    found: set[str] = set()
    for name, draft in tables.items():
        # Judgements name suppliers too.
        judged = [c for c in ("element", "other") if c in draft.columns and "supplier" in kinds]
        for column in {*name_columns(definitions[name], kinds), *judged}:
            names = draft.select(name=pl.col(column).drop_nulls().unique()).with_columns(key=name_key(pl.col("name")))
            changes = {written: new[key] for written, key in names.iter_rows() if key in new}
            found |= set(names["key"]) & new.keys()
            tables[name] = tables[name].with_columns(pl.col(column).replace(changes)) if changes else tables[name]
    return found


def apply_aliases(tables: Drafts, definitions: Mapping[str, Table] = INPUTS) -> list[Problem]:
    if "aliases" not in tables:
        return []
    rows = tables["aliases"].drop_nulls(["name", "same_as"])
    rows = rows.with_columns(key=name_key(pl.col("name")), next=name_key(pl.col("same_as")))
    steps = {key: (following, name) for key, following, name in rows.select("key", "next", "same_as").iter_rows()}
    ends = {key: end for key in steps if (end := _end_of_chain(key, steps))}
    rename(tables, ends, ("supplier", "item"), definitions)
    circular = rows.filter(~pl.col("key").is_in(list(ends)))
    return list(problems_at(circular, "aliases", "name", lambda _: "These aliases go round in a circle. Delete one."))


def _end_of_chain(key: str, steps: Mapping[str, tuple[str, str]]) -> str | None:
    seen = set()
    while key not in seen:
        seen.add(key)
        following, name = steps[key]
        if following == key or following not in steps:
            return name
        key = following
    return None


def near_duplicates(tables: Drafts) -> Iterator[Problem]:
    for kind, find in (("supplier", _alike_suppliers), ("item", _alike_items)):
        users = [name for name in _TRADED if name in tables and kind in tables[name].columns]
        places = {text: name for name in reversed(users) for text in tables[name][kind].drop_nulls().unique()}
        listed = set(tables[f"{kind}s"][kind]) if f"{kind}s" in tables else set()
        # Two rows in the table that lists them say that they are two.
        for names in islice((names for names in find(sorted(places)) if not listed.issuperset(names)), _MOST_LISTED):
            row = tables[places[names[-1]]].filter(pl.col(kind) == names[-1]).head(1)
            message = (
                f"{quoted(names)} look like one {kind}, but count as {len(names)}. "
                f"Join them in aliases (name, same_as), or else list each in {kind}s."
            )
            yield from about(row, places[names[-1]], message, "warning", kind)


def _alike_items(names: list[str]) -> Iterator[list[str]]:
    """Part numbers are meant to be close, so only punctuation and leading zeros are suspect."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(re.sub(r"(?<!\d)[\s_./-]|[\s_./-](?!\d)", "", folded(name)).lstrip("0"), []).append(name)
    return (group for group in groups.values() if len(group) > 1)


def _alike_suppliers(names: list[str]) -> Iterator[list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        words = re.sub(r"\W+", " ", folded(name).replace(".", ""))
        groups.setdefault(" ".join(_LEGAL_FORMS.sub("", words).split()).lstrip("0") or words, []).append(name)
    yield from (group for group in groups.values() if len(group) > 1)
    families: dict[tuple[str, ...], list[str]] = {}
    for key in islice(groups, _MOST_COMPARED):
        families.setdefault(serial_of(key), []).append(key)
    for keys in (keys for keys in families.values() if len(keys) > 1):
        from rapidfuzz import fuzz, process

        for place, key in enumerate(keys):
            for other, _, _ in process.extract(key, keys[place + 1 :], scorer=fuzz.ratio, score_cutoff=_ALIKE):
                yield [groups[key][0], groups[other][0]]
