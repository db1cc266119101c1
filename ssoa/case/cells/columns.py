"""Whole columns of cells as typed values. Each distinct text is read once, however many rows hold it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from ssoa.case.cells.dates import TIME_OF_DAY, read_date, read_period, read_validity
from ssoa.case.cells.marks import UNMARKED, Marks
from ssoa.case.cells.numbers import PLAIN_FIGURE, meaning_of_word, read_marked_number
from ssoa.case.cells.readings import ALWAYS, CellError, Readings, Value, evidence, settle
from ssoa.case.formats.grid import NESTED
from ssoa.dictionary import Column
from ssoa.dictionary.schema import DTYPES
from ssoa.dictionary.trade import GRADES
from ssoa.settings.base import as_switch
from ssoa.settings.sources import Conventions, DecimalMark
from ssoa.wording import heading_key

_CONVENTION_NAMES = {
    "point": "a decimal point",
    "comma": "a decimal comma",
    "dmy": "the day first",
    "mdy": "the month first",
    "ymd": "the year first",
}
_SPREADSHEET_ERRORS = r"^(#(N/A|GETTING_DATA|[A-Z/0_]{3,12}[!?])|=formula)$"
_FLAGS = dict.fromkeys(("1", "1.0", "x", "y", "ja", "oui", "sí", "wahr"), True)
_FLAGS |= dict.fromkeys(("0", "0.0", "-", "n", "nein", "non", "falsch"), False)
_DAYS_FROM_1900_TO_1904 = 1462
_LARGEST_WHOLE = 2**53  # beyond it a float no longer holds every whole number


@dataclass(frozen=True)
class Dialect:
    """How one table spells its numbers and dates, as far as the settings and its format say."""

    stated: Conventions = field(default_factory=Conventions)
    usual_decimal: DecimalMark | None = None
    setting: str = "reading"
    """Where in the settings this table's conventions go."""
    rating_scale: tuple[float, float] = (0, 1)
    counts_from_1904: bool = False
    working_days: bool = False


@dataclass(frozen=True)
class Parsed:
    values: pl.Series
    faults: pl.Series
    """For each row, why its cell could not be read."""
    unreadable: Sequence[str] = ()
    """The texts that are no value under any convention."""
    ambiguous: Sequence[str] = ()
    """The texts that have several values, with nothing to choose by."""
    marks: Mapping[str, Marks] = field(default_factory=dict)
    """For each text that names one, its currency and unit."""

    def refusing(self, is_wrong: pl.Series | pl.Expr, fault: str) -> "Parsed":
        values, faults = pl.select(
            value=pl.when(is_wrong).then(None).otherwise(self.values),
            fault=pl.when(is_wrong).then(pl.lit(fault)).otherwise(self.faults),
        )
        return replace(self, values=values, faults=faults)

    def scaled(self, factor: pl.Expr) -> "Parsed":
        return replace(self, values=pl.select((pl.lit(self.values) * factor).round_sig_figs(15)).to_series())


def parse_columns(cells: Mapping[str, pl.Series], columns: Mapping[str, Column], dialect: Dialect) -> dict[str, Parsed]:
    """Columns are parsed together, because one may settle what another's ambiguous cells mean."""
    quick = {name: _plain_figures(cells[name], dialect) for name, column in columns.items() if column.is_numeric}
    cells = {**cells, **{name: figures for name, (figures, _) in quick.items()}}
    texts = {name: _texts(cells[name], column, dialect) for name, column in columns.items() if column.kind != "text"}
    marks: dict[str, dict[str, Marks]] = {name: {} for name in texts}
    readings = {name: _read_distinct(text, columns[name], dialect, marks[name]) for name, text in texts.items()}
    shown = {name: evidence(r for r in read.values() if not isinstance(r, str)) for name, read in readings.items()}
    shown |= {name: shown[name] + Counter(point=points) for name, (_, points) in quick.items()}
    parsed = {}
    for name, column in columns.items():
        if column.kind == "text":
            text = cells[name].struct.field("text")
            parsed[name] = _labels(text, column) if column.passive else _names(text, column)
            continue
        alike = (shown[other] for other in shown if columns[other].is_numeric == column.is_numeric)
        stated = dialect.stated.decimal if column.is_numeric else dialect.stated.date_order
        convention = settle(stated, shown[name], sum(alike, Counter()), dialect.usual_decimal)
        parsed[name] = _choose(texts[name], readings[name], column, convention, dialect)
        if column.is_numeric:
            parsed[name] = _with_stored_numbers(parsed[name], cells[name].struct.field("number"), column)
            parsed[name] = replace(parsed[name], marks=marks[name])
        if column.graded and column.name != "rating":
            parsed[name] = _on_one_scale(parsed[name], texts[name])
    return parsed


def _plain_figures(cells: pl.Series, dialect: Dialect) -> tuple[pl.Series, int]:
    """A column may hold a million different prices, so where no comma can compete, Polars reads the plain ones.

    Also gives how many different cells show a decimal point.
    """
    text, number = cells.struct.field("text"), cells.struct.field("number")
    if dialect.stated.decimal == "comma" or text.str.contains(",", literal=True).any():
        return cells, 0
    plain = pl.select(pl.when(number.is_null() & text.str.contains(PLAIN_FIGURE)).then(text)).to_series()
    figures = pl.struct(text, number.fill_null(plain.cast(pl.Float64)))
    return pl.select(figures).to_series(), plain.filter(plain.str.contains(".", literal=True)).n_unique()


def _texts(cells: pl.Series, column: Column, dialect: Dialect) -> pl.Series:
    """The texts that have to be read."""
    text = cells.struct.field("text")
    if column.is_numeric:
        return pl.select(pl.when(cells.struct.field("number").is_null()).then(text)).to_series()
    if dialect.counts_from_1904:
        serial = pl.lit(text).str.extract(r"^([2-6]\d{4})(\.\d+)?$").cast(pl.Int64) + _DAYS_FROM_1900_TO_1904
        text = pl.select(pl.coalesce(serial.cast(pl.String), text)).to_series()
    return text.str.replace(TIME_OF_DAY, "") if text.str.contains(":", literal=True).any() else text


def _read_distinct(
    texts: pl.Series, column: Column, dialect: Dialect, marks: dict[str, Marks]
) -> dict[str, Readings | str]:
    """Each distinct text's readings, or why it has none. Adds to `marks`."""
    readings: dict[str, Readings | str] = {}
    for text in texts.drop_nulls().unique(maintain_order=True):
        try:
            readings[text], found = _read(text, column, dialect)
        except CellError as error:
            readings[text] = str(error)
        else:
            if found is not UNMARKED:
                marks[text] = found
    return readings


def _read(text: str, column: Column, dialect: Dialect) -> tuple[Readings, Marks]:
    order = dialect.stated.date_order
    if column.name in ("valid_from", "valid_to"):
        return read_validity(text, order, is_end=column.name == "valid_to"), UNMARKED
    if column.kind == "flag":
        return _read_flag(text), UNMARKED
    if not column.is_numeric:
        return (read_date if column.kind == "date" else read_period)(text, order), UNMARKED
    place = _grade(text) if column.graded else None
    if column.name == "rating" and (place := meaning_of_word(text, column) if place is None else place) is not None:
        worst, best = dialect.rating_scale
        place = worst + place * (best - worst)
    return read_marked_number(text, column) if place is None else ({ALWAYS: place}, UNMARKED)


def _read_flag(text: str) -> Readings:
    flag = _FLAGS.get(text.lower(), as_switch(text))
    if flag is None:
        raise CellError("Write yes or no, or leave the cell empty.")
    return {ALWAYS: flag}


def _grade(text: str) -> float | None:
    return GRADES.get(text.upper().replace("−", "-").replace("–", "-").replace(" ", ""))


def _on_one_scale(parsed: Parsed, texts: pl.Series) -> Parsed:
    is_grade = texts.is_in([text for text in texts.drop_nulls().unique() if _grade(text) is not None]).fill_null(False)
    if parsed.values.filter(~is_grade).count():
        return parsed.refusing(is_grade, "Other cells of this column are numbers. Use letters or numbers throughout.")
    return parsed


def _labels(texts: pl.Series, column: Column) -> Parsed:
    """There may be a million different order numbers, so they are looked at only as far as is needed."""
    if column.name in ("order_number", "line") and texts.str.ends_with(".0").any():
        texts = texts.str.replace(r"^(\d+)\.0$", "${1}")
    is_odd = texts.str.starts_with("#") | texts.str.starts_with("=") | texts.str.starts_with("<")
    if not is_odd.any():
        return Parsed(texts, texts.clear(texts.len()))
    parsed = _names(texts, column)
    return (
        replace(parsed, faults=texts.clear(texts.len())) if column.name in ("description", "supplier_name") else parsed
    )


def _choose(
    texts: pl.Series, readings: Mapping[str, Readings | str], column: Column, convention: str | None, dialect: Dialect
) -> Parsed:
    values: dict[str, Value] = {}
    faults: dict[str, str] = {}
    for text, read in readings.items():
        # Even where the format implies a decimal point, a quoted "1,234" may come from either side of the Atlantic.
        chosen = convention or (dialect.usual_decimal if "," not in text else None)
        if isinstance(read, str):
            faults[text] = read
        elif not read:
            continue
        elif (value := read.get(ALWAYS, read.get(chosen or ALWAYS))) is not None:
            values[text] = value
        else:
            faults[text] = _why_undecided(read, column, convention, dialect)
    dtype = pl.Float64() if column.is_numeric else DTYPES[column.kind]
    unreadable = [text for text in faults if isinstance(readings[text], str)]
    ambiguous = [text for text in faults if not isinstance(readings[text], str) and len(readings[text]) > 1]
    return Parsed(_looked_up(texts, values, dtype), _looked_up(texts, faults, pl.String()), unreadable, ambiguous)


def _why_undecided(readings: Readings, column: Column, convention: str | None, dialect: Dialect) -> str:
    if convention:
        return (
            f"The column is read with {_CONVENTION_NAMES[convention]}, which this cell does not fit. Write all alike."
        )
    setting = f"{dialect.setting}.{'decimal' if column.is_numeric else 'date_order'}"
    shown = " or ".join(f"{value:.12g}" if isinstance(value, float) else str(value) for value in readings.values())
    return f"This could be {shown}, and nothing in the file settles it. Set {setting} to {' or '.join(readings)}."


def _looked_up(texts: pl.Series, values: Mapping[str, Value], dtype: pl.DataType) -> pl.Series:
    if not values:
        return pl.repeat(None, texts.len(), dtype=dtype, eager=True)
    found = pl.Series(list(values.values()), dtype=dtype)
    return texts.replace_strict(pl.Series(list(values)), found, default=None, return_dtype=dtype)


def _with_stored_numbers(parsed: Parsed, stored: pl.Series, column: Column) -> Parsed:
    numbers = stored.fill_null(parsed.values)
    not_finite = "This is not a finite number. Write a figure, or leave the cell empty if there is none."
    parsed = replace(parsed, values=numbers).refusing(~numbers.is_finite(), not_finite)
    if column.kind == "whole":
        is_whole = (parsed.values == parsed.values.round()) & (parsed.values.abs() < _LARGEST_WHOLE)
        parsed = parsed.refusing(~is_whole, "This must be a whole number.")
    return replace(parsed, values=parsed.values.cast(DTYPES[column.kind]))


def _names(texts: pl.Series, column: Column) -> Parsed:
    choices = {heading_key(word): choice for word, choice in column.synonyms.items()}
    choices |= {heading_key(choice): choice for choice in column.choices}
    # Accents and spaces that look alike on screen are made alike.
    distinct = texts.drop_nulls().unique()
    plain = distinct.str.normalize("NFC").str.replace_all("[\u00a0\u202f]", " ")
    # Exports write ="007" so that Excel keeps the zeros.
    plain = plain.str.replace(r'^="([^"]+)"$', "${1}")
    if choices:
        plain = pl.Series([choices.get(heading_key(text), text) for text in plain], dtype=pl.String)
    parsed = Parsed(texts if plain.equals(distinct) else texts.replace(distinct, plain), texts.clear(texts.len()))
    fault = "The spreadsheet shows an error or has no result here. Mend its formula, and save the workbook."
    errors = distinct.filter(distinct.str.contains(_SPREADSHEET_ERRORS))
    parsed = parsed.refusing(texts.is_in(errors.implode()), fault) if errors.len() else parsed
    return parsed.refusing(texts == NESTED, "A name must be one piece of text.") if NESTED in distinct else parsed
