"""Makes one edit after another in a set of tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl
import polars.selectors as cs

from ssoa.case.cells.columns import Dialect, parse_columns
from ssoa.case.cells.marks import in_working_days
from ssoa.case.editing.targets import GROUPINGS, EditError, Target, columns_for, targets_of
from ssoa.case.formats.grid import cell
from ssoa.case.names import is_one_of
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS, Column, Tables
from ssoa.settings.sources import Edit
from ssoa.wording import suggestion


@dataclass(frozen=True)
class Editor:
    tables: dict[str, pl.DataFrame]
    """Changed in place."""
    others: Tables
    """Only looked in, for names, groups and categories."""
    dialect: Dialect

    def apply(self, edit: Edit, origin: tuple[str, int] | None = None) -> dict[str, int]:
        """How many rows it changed in each table. An added row is said to come from `origin`."""
        changed = {}
        for target in targets_of(edit):
            if target.table in self.tables:
                changed[target.table] = self._add(target, edit, origin) if edit.add else self._change(target, edit)
        return {table: rows for table, rows in changed.items() if rows}

    def matching(self, table: str, conditions: Mapping[str, list[str | None]]) -> pl.Expr:
        tests = [self._test(table, key, wanted) for key, wanted in conditions.items()]
        return pl.all_horizontal(pl.repeat(True, pl.len()), *tests).fill_null(False)

    def refuse_unknown_names(self, edit: Edit) -> None:
        """One misspelt name in a list would otherwise go unnoticed."""
        for key, wanted in edit.conditions.items():
            is_name = any(column.kind == "text" for table, _ in targets_of(edit) for column in columns_for(table, key))
            known = self._names(key)
            for name in filter(None, wanted if is_name or key in GROUPINGS else ()):
                if known.filter(is_one_of(pl.col("name"), [name])).is_empty():
                    raise EditError(f"The case has no {key} {name!r}. {suggestion(name, known['name'])}")

    def _change(self, target: Target, edit: Edit) -> int:
        if target.table == "offers" and any(edit.conditions.get("period", ())):
            self._spell_out_periods(target, edit)
        frame, matches = self.tables[target.table], self.matching(target.table, edit.conditions)
        if edit.drop:
            self.tables[target.table] = frame.filter(~matches)
            return frame.filter(matches).height
        column, old = INPUTS[target.table].column(target.column), pl.col(target.column)
        if edit.scale:
            matches &= old.is_not_null()
            # Rounded, so that 100 raised by 10% is 110, and not just above a limit of 110.
            new = (old * edit.by).round_sig_figs(15)
        else:
            new = pl.lit(self._value(edit.to, column)).first()
        changed = frame.filter(matches).with_columns(new.alias(column.name))[column.name]
        _refuse_outside_limits(changed, column)
        self.tables[target.table] = frame.with_columns(pl.when(matches).then(new).otherwise(old).alias(column.name))
        return changed.len()

    def _spell_out_periods(self, target: Target, edit: Edit) -> None:
        """An offer without a period holds in every one, so an edit for some periods first gives it rows for those."""
        offers, key = self.tables["offers"], [*INPUTS["offers"].key, "valid_from", "valid_to"]
        standing = offers.filter(self.matching("offers", {**edit.conditions, "period": [None]}))
        if edit.drop:
            if standing.height and not edit.from_table and {"supplier", "supplier_group", "country"} & edit.drop.keys():
                raise EditError("These offers hold in every period. To pause them, `set` offers.capacity to 0 instead.")
            return
        periods = [self._value(text, INPUTS["offers"].column("period")) for text in edit.where["period"] if text]
        spelt = standing.drop("period").join(pl.concat(periods).unique().sort().to_frame("period"), how="cross")
        # The edited cell is handed down, and the cells by which the edit finds its rows.
        handed = [name for name in offers.columns if name in (target.column, *edit.where) and name not in key]
        new = spelt.join(offers, on=key, how="anti", nulls_equal=True).select(
            *key, cs.by_name(SOURCE_COLUMNS, require_all=False)
        )
        rows = pl.concat([offers, new], how="diagonal").join(
            spelt.select(*key, *handed), on=key, how="left", maintain_order="left", nulls_equal=True
        )
        self.tables["offers"] = rows.with_columns(pl.coalesce(name, f"{name}_right") for name in handed).select(
            offers.columns
        )

    def _add(self, target: Target, edit: Edit, origin: tuple[str, int] | None) -> int:
        table, frame = INPUTS[target.table], self.tables[target.table]
        row = table.frame(pl.DataFrame({key: self._value(text, table.column(key)) for key, text in edit.row.items()}))
        for key in edit.row:
            _refuse_outside_limits(row[key], table.column(key))
        if table.key and frame.join(row, on=table.key, how="semi", nulls_equal=True).height:
            raise EditError(f"{table.name} already has this row. Change it with `set`.")
        file, line = origin or ("--set", None)
        row = row.with_columns(source_file=pl.lit(file), source_line=pl.lit(line, pl.Int64))
        self.tables[table.name] = pl.concat(
            [frame, row.select(cs.by_name(frame.columns, require_all=False))], how="diagonal"
        )
        return 1

    def _test(self, table: str, key: str, wanted: list[str | None]) -> pl.Expr:
        columns = columns_for(table, key)
        if columns and columns[0].kind == "text":
            return pl.any_horizontal(is_one_of(pl.col(column.name), wanted) for column in columns)
        if columns:
            values = (pl.lit(self._value(text, columns[0])).first() for text in wanted)
            return pl.any_horizontal(False, *(pl.col(key).eq_missing(value) for value in values))
        listing, member = GROUPINGS[key]
        listed = {**self.others, **self.tables}.get(listing, INPUTS[listing].frame())
        return is_one_of(pl.col(member), listed.filter(is_one_of(pl.col(key), wanted))[member].drop_nulls())

    def _value(self, text: str | None, column: Column) -> pl.Series:
        """Read as a cell of the column would be. A name that the case has gets the case's spelling."""
        if column.kind == "text" and text:
            text = next(iter(self._names(column.name).filter(is_one_of(pl.col("name"), [text]))["name"]), text)
        column = in_working_days(column) if self.dialect.working_days else column
        cells = pl.select(cell(pl.lit(text))).to_series()
        parsed = parse_columns({column.name: cells}, {column.name: column}, self.dialect)[column.name]
        if fault := parsed.faults[0]:
            raise EditError(f"{text!r} cannot be the {column.name}. {fault}")
        return parsed.values

    def _names(self, key: str) -> pl.DataFrame:
        names = [
            frame[column.name].unique()
            for table, frame in {**self.others, **self.tables}.items()
            for column in columns_for(table, key)
            if column.kind == "text"
        ]
        return pl.concat([pl.Series("name", [], pl.String), *names]).drop_nulls().unique().sort().to_frame("name")


def _refuse_outside_limits(values: pl.Series, column: Column) -> None:
    """Validation would blame the row's own line, and never sees derived tables."""
    if column.must_be_filled and values.has_nulls():
        raise EditError(f"The {column.name} cannot be empty. To remove the row, use `drop`.")
    if column.is_numeric and (outside := values.filter(~column.limits.hold_for(values))).len():
        raise EditError(f"This makes a {column.name} of {outside[0]:,.15g}, but it must be {column.limits}.")
