"""Makes one edit after another in a set of tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl
import polars.selectors as cs

from ssoa.case.cells.columns import Dialect, Parsed, parse_columns
from ssoa.case.cells.currencies import may_stand_for
from ssoa.case.cells.marks import in_working_days
from ssoa.case.editing.targets import GROUPINGS, EditError, Target, columns_for, targets_of
from ssoa.case.formats.grid import cell
from ssoa.case.names import is_one_of
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS, Column, Tables
from ssoa.dictionary.sourcing import with_standing_terms
from ssoa.dictionary.trade import QUOTED, VALIDITY
from ssoa.settings.sources import Edit
from ssoa.wording import suggestion

_ZERO_PRICE = "A price of zero is no offer. To take the offer away, use `drop`."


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

    def refuse_misleading_values(self, edit: Edit, currency: str | None) -> None:
        """Edits are made after money and units are converted, and after the rows with a price of zero are gone."""
        table, name = targets_of(edit)[0] if edit.scale or edit.set else Target(edit.add or "")
        is_price = table in ("offers", "price_breaks")
        if edit.by == 0 and is_price and name == "price":
            raise EditError(_ZERO_PRICE)
        for key, text in (edit.row or ({name: edit.to} if edit.set else {})).items():
            if text is None or not (column := INPUTS[table].column(key)).is_numeric:
                continue
            parsed = self._parsed(text, column)
            if is_price and key == "price" and parsed.values[0] == 0:
                raise EditError(_ZERO_PRICE)
            for marks in parsed.marks.values():
                if marks.unit or (marks.currency and currency and not may_stand_for(marks.currency, currency)):
                    advice = "Write the figure alone, in the case's currency and the item's unit."
                    raise EditError(f"An edit converts nothing, so {text!r} cannot be the {key}. {advice}")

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
        offers, table = self.tables["offers"], INPUTS["offers"]
        standing = offers.filter(self.matching("offers", {**edit.conditions, "period": [None]}))
        if edit.drop:
            if standing.height and not edit.from_table and {"supplier", "supplier_group", "country"} & edit.drop.keys():
                raise EditError("These offers hold in every period. To pause them, `set` offers.capacity to 0 instead.")
            return
        periods = [self._value(text, table.column("period")) for text in edit.where["period"] if text]
        spelt = standing.drop("period").join(pl.concat(periods).unique().sort().to_frame("period"), how="cross")
        self.tables["offers"] = _with_rows_for(spelt, offers, [target.column, *edit.where])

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
        return self._parsed(text, column).values

    def _parsed(self, text: str | None, column: Column) -> Parsed:
        column = in_working_days(column) if self.dialect.working_days else column
        cells = pl.select(cell(pl.lit(text))).to_series()
        parsed = parse_columns({column.name: cells}, {column.name: column}, self.dialect)[column.name]
        if fault := parsed.faults[0]:
            raise EditError(f"{text!r} cannot be the {column.name}. {fault}")
        return parsed

    def _names(self, key: str) -> pl.DataFrame:
        names = [
            frame[column.name].unique()
            for table, frame in {**self.others, **self.tables}.items()
            for column in columns_for(table, key)
            if column.kind == "text"
        ]
        return pl.concat([pl.Series("name", [], pl.String), *names]).drop_nulls().unique().sort().to_frame("name")


def _with_rows_for(spelt: pl.DataFrame, offers: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    """`offers` with a row for each of `spelt`, in which these columns have the values that hold in its period."""
    table, days = INPUTS["offers"], [column.name for column in VALIDITY]
    key, place = [*table.key, *days], cs.by_name(SOURCE_COLUMNS, require_all=False)
    # A new row with days would otherwise hide the period's own row without any.
    undated = offers.filter(pl.all_horizontal(pl.col(days).is_null())).drop(*days, place)
    new = spelt.join(offers, on=key, how="anti", nulls_equal=True).select(*key, place)
    rows = pl.concat([offers, new.join(undated, on=table.key, how="left", maintain_order="left")], how="diagonal")
    handed = {name for name in columns if name in table.schema and name not in key}
    # Money follows each period's exchange rate only beside a price and its currency.
    if any(table.column(name).is_money for name in handed):
        handed |= {"price", *(column.name for column in QUOTED)}
    whole, is_spelt = with_standing_terms(rows, days), pl.struct(key).is_in(spelt.select(key).to_struct().implode())
    return rows.with_columns(pl.when(is_spelt).then(whole[name]).otherwise(name).alias(name) for name in handed)


def _refuse_outside_limits(values: pl.Series, column: Column) -> None:
    """Validation would blame the row's own line, and never sees derived tables."""
    if column.must_be_filled and values.has_nulls():
        raise EditError(f"The {column.name} cannot be empty. To remove the row, use `drop`.")
    if column.is_numeric and (outside := values.filter(~column.limits.hold_for(values))).len():
        raise EditError(f"This makes a {column.name} of {outside[0]:,.15g}, but it must be {column.limits}.")
