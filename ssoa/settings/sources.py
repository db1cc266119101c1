"""Where a case's tables come from, how their files are read, and how what-ifs vary them."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from ssoa.settings.base import Strict, percent_as_fraction

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
OneOrMore = Annotated[
    list[str | None], BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
]


class Conventions(Strict):
    """How a file spells things. Each is needed only where the file itself does not settle it."""

    decimal: DecimalMark | None = Field(default=None, description="The decimal mark. It decides what `1,234` means.")
    date_order: DateOrder | None = Field(default=None, description="It decides what `03/04/27` means.")
    encoding: str | None = Field(default=None, description="The code page of text that is not Unicode: `cp1252`.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "".encode(codecs.lookup(name).name)
        except (LookupError, UnicodeError):
            raise ValueError("is not an encoding; try cp1252, cp1250, cp1251, gbk or cp932") from None
        return name


class TableSource(Conventions):
    enabled: bool = Field(default=True, description="False: the case does without this table, whatever its files.")
    path: str | None = Field(
        default=None, description="A file, folder or pattern, from the case. With `query`: a database."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    query: str | None = Field(default=None, description="A `SELECT` over `path`, `connection` or the case's files.")
    connection: str | None = Field(
        default=None, description="With `query`: `erp` is the server in `SSOA_DATABASE_ERP`."
    )
    columns: dict[str, str] = Field(default={}, description="For a column of the table, its heading in the file.")
    exclude: dict[str, OneOrMore] = Field(default={}, description="Rows with these values in a column are left out.")
    ignore: list[str] | None = Field(default=None, description="Headings whose columns are set aside unread.")
    fill: dict[str, str] = Field(default={}, description="For a column that the file lacks, the value of every row.")
    across: str | None = Field(default=None, description="In a wide table, the column whose values are the headings.")
    cells: str | None = Field(default=None, description="In a wide table, the column that the cells hold.")

    def over(self, general: Conventions) -> Conventions:
        return general.model_copy(update=self.model_dump(include=set(Conventions.model_fields), exclude_none=True))

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.connection and (self.path or not self.query):
            raise ValueError("a connection takes a query, and no path")
        return self

    @field_validator("connection")
    @classmethod
    def _only_a_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise ValueError("must be a name, such as erp. The address and password go in SSOA_DATABASE_ERP")
        return name


class Edit(Strict):
    """One change to the tables: exactly one of `drop`, `scale`, `set` and `add`."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    drop: dict[str, OneOrMore] | None = Field(default=None, description="Removes the rows that match.")
    from_table: str | None = Field(default=None, alias="from", description="With `drop`: from this table only.")
    scale: str | None = Field(default=None, description="Multiplies `demand`, `price` or a `table.column`.")
    by: float | None = Field(default=None, ge=0, description="With `scale`: a factor (`1.1`) or a change (`+10%`).")
    set: str | None = Field(default=None, description="Overwrites a `table.column`.")
    to: str | None = Field(default=None, description="With `set`: the new value. `null` empties the cell.")
    where: dict[str, OneOrMore] = Field(default={}, description="With `scale` or `set`: only the rows that match.")
    add: str | None = Field(default=None, description="Adds a row to this table.")
    row: dict[str, str | None] = Field(default={}, description="With `add`: the row's cells.")

    @property
    def conditions(self) -> dict[str, list[str | None]]:
        return self.drop or self.where

    @field_validator("by", mode="before")
    @classmethod
    def _change_as_factor(cls, given: Any) -> Any:
        change = percent_as_fraction(given)
        if change is None:
            return given
        if not given.startswith(("+", "-")):
            raise ValueError(f"could be a rise or a factor; write +{given} for a rise, -{given} for a fall")
        return 1 + change

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        forms = {
            "drop": (self.drop, {"from_table"}, "{drop: {supplier: S3}}"),
            "scale": (self.by is not None, {"by", "where"}, "{scale: price, by: +10%, where: {supplier: S1}}"),
            "set": (
                "to" in self.model_fields_set,
                {"to", "where"},
                "{set: offers.capacity, to: 500, where: {item: A}}",
            ),
            "add": (self.row, {"row"}, "{add: offers, row: {supplier: S9, item: A, price: 12}}"),
        }
        actions = [action for action in forms if getattr(self, action) is not None]
        if len(actions) != 1:
            raise ValueError("an edit needs exactly one of drop, scale, set and add")
        complete, companions, example = forms[actions[0]]
        given = {name for name, value in self if value not in (None, {})}
        if not complete or given - {actions[0], *companions}:
            raise ValueError(f"write this edit like {example}")
        return self


class WhatIf(Strict):
    """Any settings, nested or dotted, that replace the case's own, and edits to its tables."""

    model_config = ConfigDict(extra="allow")

    edits: list[Edit] = Field(default=[], description="Changes to the tables, made in order after the case's own.")
