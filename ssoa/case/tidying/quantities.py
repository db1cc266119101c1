"""Brings each item's quantities and prices to its one unit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import polars as pl

from ssoa.case.cells.units import PIECES, Unit, dimension_of, read_unit
from ssoa.case.drafts import ROW_SIZE, given, has, unit_of
from ssoa.case.rows import Record, problems_at
from ssoa.case.tidying.item_units import ItemUnits
from ssoa.case.tidying.notices import Drafts, about, named
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS, Column, Table
from ssoa.dictionary.trade import UNIT_PRICES
from ssoa.errors import Problem

_DEMAND = ("demand", "demand_history")
_ROW = ".unit"
_KEY = ["item", "text", "pack"]


def to_item_units(tables: Drafts, definitions: Mapping[str, Table] = INPUTS) -> tuple[pl.DataFrame, list[Problem]]:
    """Also gives the `unit` of each `item` whose unit was taken from the files, and where it first stands."""
    names = [name for name in tables if "unit" in definitions[name].readable and name not in ("units", "descriptions")]
    for name in names:
        tables[name] = _with_unit_texts(tables[name], definitions[name])
    uses = {name: found for name in names if (found := _uses(tables[name])).height}
    units = ItemUnits.of(tables)
    stated = set(units.own)
    problems = list(_choose_units(tables, uses, units))
    for name, found in uses.items():
        sizes = [units.size(item, _unit(text, pack)) for item, text, pack in found.select(_KEY).iter_rows()]
        found = found.with_columns(size=pl.Series(sizes, dtype=pl.Float64))
        problems += problems_at(found.filter(pl.col("size").is_null()), name, "unit", lambda row: _unknown(row, units))
        if (found["size"] != 1).any():
            problems += _convert(tables, definitions[name], found)
    firsts = [found.select("item", *SOURCE_COLUMNS) for found in uses.values()]
    taken = pl.concat(firsts).unique("item", keep="first", maintain_order=True) if firsts else pl.DataFrame()
    chosen = {item: unit for item, unit in units.own.items() if item not in stated}
    if not chosen:
        return pl.DataFrame(), problems
    return taken.with_columns(unit=pl.col("item").replace_strict(chosen, default=None)).drop_nulls("unit"), problems


def _scaled_columns(draft: pl.DataFrame, table: Table) -> list[Column]:
    per_unit = ("money a unit", "a unit")
    return [c for c in table.readable.values() if has(draft, c.name) and (c.is_quantity or c.unit in per_unit)]


def _with_unit_texts(draft: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Each row's unit, and that of each price. A bare `per 100` counts the row's units."""
    if has(draft, "price_unit") or has(draft, "priced_in"):
        parts = (pl.col(name) for name in ("price_unit", "priced_in") if name in draft.columns)
        basis = pl.concat_str(parts, separator=" ", ignore_nulls=True).replace(["", "0", "1"], None)
        prices = [c.name for c in _scaled_columns(draft, table) if c.name in (*UNIT_PRICES, "freight")]
        draft = draft.with_columns(
            pl.coalesce(given(draft, unit_of(name)), basis).alias(unit_of(name)) for name in prices
        )
    if table.name == "items":
        return draft
    row = given(draft, "unit", unit_of("quantity"))
    draft = draft.with_columns(row.alias(_ROW)) if draft.select(row.count()).item() else draft
    return _with_measured_packs(draft) if has(draft, unit_of("pack_size")) else draft


def _with_measured_packs(draft: pl.DataFrame) -> pl.DataFrame:
    """A `bag` beside the pack size `25 kg` is a pack of 25 kg."""
    size = pl.col("pack_size").cast(pl.String).str.replace(r"\.0$", "").str.replace(r"(\.\d{3})$", "${1}0")
    pack = pl.format("pack of {} {}", size, unit_of("pack_size"))
    for name in (name for name in draft.columns if name.endswith(".unit") and name != unit_of("pack_size")):
        bare = [text for text in draft[name].drop_nulls().unique() if _is_unsized_pack(read_unit(text))]
        draft = draft.with_columns(pl.coalesce(pl.when(pl.col(name).is_in(bare)).then(pack), name).alias(name))
    return draft


def _is_unsized_pack(unit: Unit) -> bool:
    return unit.is_whole and not unit.is_packed and unit.count == 1


def _uses(draft: pl.DataFrame) -> pl.DataFrame:
    """Each item with each unit that it comes in: its `text`, the row's `pack`, and where it first stands."""
    pack = given(draft, "pack_size", dtype=pl.Float64)
    found = [
        draft.select("item", *SOURCE_COLUMNS, text=name, pack=pack).unique(_KEY, keep="first", maintain_order=True)
        for name in draft.columns
        if name.endswith(".unit")
    ]
    if not found:
        return pl.DataFrame()
    distinct = pl.concat(found).drop_nulls(["item", "text"]).unique(_KEY, keep="first", maintain_order=True)
    return distinct.with_columns(unit="text")


def _unit(text: str, pack: float | None) -> Unit:
    unit = read_unit(text)
    return Unit("", pack, is_packed=True) if pack and pack > 0 and _is_unsized_pack(unit) else unit


def _choose_units(tables: Drafts, uses: Mapping[str, pl.DataFrame], units: ItemUnits) -> Iterator[Problem]:
    seen: dict[str, tuple[list[Unit], list[Unit]]] = {}
    for name, found in uses.items():
        for item, text, pack in found.select(_KEY).iter_rows():
            seen.setdefault(item, ([], []))[name not in _DEMAND].append(_unit(text, pack))
    demands = (tables[name] for name in _DEMAND if name in tables and seen)
    bare = {item for rows in demands for item in rows.filter(given(rows, _ROW).is_null())["item"].unique()}
    stated = set(units.own)
    for item, (of_demand, others) in seen.items():
        units.choose(item, of_demand, others, has_bare_demand=item in bare)
    if assumed := [
        f"{item} in {units.own[item]}" for item in sorted(bare - stated) if units.own.get(item, PIECES) != PIECES
    ]:
        message = f"Demand names no unit, and is taken to be in that of the other files: {named(pl.Series(assumed))}."
        yield Problem(
            f"{message} Give items.unit if that differs.", "warning", table=next(n for n in _DEMAND if n in tables)
        )


def _unknown(row: Record, units: ItemUnits) -> str:
    item, unit = row["item"], read_unit(row["text"]).name
    if item not in units.own:
        return f"{item} comes in several units, and its demand names none. Give its unit in items (item, unit)."
    own = units.own[item]
    of_kinds = (
        f" A {dimension_of(unit)} does not convert by itself." if dimension_of(unit) and dimension_of(own) else ""
    )
    return (
        f"{item} is planned in {own}, and nothing says how many of those are in one {unit}.{of_kinds} "
        "Add a row to units (item, unit, factor)."
    )


def _convert(tables: Drafts, table: Table, sizes: pl.DataFrame) -> list[Problem]:
    draft = tables[table.name]
    units = [_unit(text, pack) for text, pack in sizes.select("text", "pack").iter_rows()]
    sizes = sizes.select(
        *_KEY,
        "size",
        is_bare=pl.Series([not unit.name and not unit.is_packed for unit in units]),
        # `100 PC` as an order's unit is a pack too.
        is_whole=pl.Series([replace(unit, is_packed=unit.is_packed or unit.count != 1).is_whole for unit in units]),
    )

    def looked_up(name: str) -> pl.DataFrame:
        rows = draft.select("item", text=given(draft, name), pack=given(draft, "pack_size", dtype=pl.Float64))
        return rows.join(sizes, on=_KEY, how="left", nulls_equal=True, maintain_order="left")

    of_row = looked_up(_ROW)
    row_size, factors = of_row["size"].fill_null(1), {}
    for column in _scaled_columns(draft, table):
        factors[column.name] = row_size
        if has(draft, unit_of(column.name)):
            own = looked_up(unit_of(column.name)).with_columns(row=row_size, text_of_row=of_row["text"])
            is_of_row = pl.col("is_bare") & pl.col("text").ne_missing(pl.col("text_of_row"))
            size = pl.col("size") * pl.when(is_of_row).then("row").otherwise(1)
            factors[column.name] = own.select(size.fill_null(pl.col("row"))).to_series()
    converted = draft.with_columns(
        (pl.col(name) * factor if table.column(name).is_quantity else pl.col(name) / factor).round_sig_figs(14)
        for name, factor in factors.items()
    )
    differs = row_size != 1
    if "order_multiple" in draft.columns:
        whole = pl.when(of_row["is_whole"] & differs).then(row_size)
        converted = converted.with_columns(pl.col("order_multiple").fill_null(whole))
    if "quoted_unit" in draft.columns:
        converted = converted.with_columns(
            quoted_unit=pl.when(differs).then(of_row["text"]).otherwise("quoted_unit"),
            quoted_size=pl.when(differs).then(row_size).otherwise("quoted_size"),
        )
    tables[table.name] = converted.with_columns(row_size.alias(ROW_SIZE))
    changed = draft.filter(pl.any_horizontal(False, *(pl.lit(factor != 1) for factor in factors.values())))
    texts = named(sizes.filter(pl.col("size") != 1)["text"])
    return about(changed, table.name, f"Converted to the item's unit from {texts}: {{rows}}.", "note")
