"""A suite's `row_condition` as a Polars expression. Great Expectations never sees one: it would run it as code.

Whatever is wrong with a condition raises `ValueError`. As in pandas, an empty cell meets only `!=` and `not in`.
"""

import ast
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import polars as pl

from ssoa.case.validation.arguments import as_cell
from ssoa.dictionary import Table
from ssoa.wording import suggestion

_LONGEST = 10_000
_SIGNS: dict[type[ast.cmpop], str] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "IN",
    ast.NotIn: "NOT_IN",
}
_COMPARISONS: dict[str, Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: dict[type[ast.operator], Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
}
_QUOTED_OR_SPECIAL = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|[&|`\n]""")
_IN_PYTHON = {"&": " and ", "|": " or ", "`": "", "\n": " "}


@dataclass(frozen=True)
class _Cells:
    """A column, or a sum worked out from columns. The other side of a comparison is read as its type."""

    expression: pl.Expr
    dtype: pl.DataType


def rows_meeting(condition: Any, table: Table, frame: pl.DataFrame) -> pl.Series:
    try:
        chosen = _structured(condition, table) if isinstance(condition, dict) else _parsed(str(condition), table)
        return frame.select(chosen.alias("chosen")).to_series()
    except (pl.exceptions.PolarsError, RecursionError, MemoryError, OverflowError) as error:
        raise ValueError(str(error).partition("\n")[0] or "it is nested too deeply") from None


def _structured(condition: Any, table: Table) -> pl.Expr:
    """As Great Expectations saves a `Condition`."""
    match condition:
        case {"type": "and" | "or" as kind, "conditions": [_, *_] as parts}:
            return (pl.all_horizontal if kind == "and" else pl.any_horizontal)(_structured(p, table) for p in parts)
        case {"type": "nullity", "column": {"name": name}, "is_null": bool(wanted)}:
            return _column(name, table).expression.is_null() == wanted
        case {"type": "comparison", "column": {"name": name}, "operator": str(sign), "parameter": value}:
            return _compare(_column(name, table), sign, value)
        case {"type": "column_comparison", "column": {"name": a}, "operator": str(sign), "other_column": {"name": b}}:
            left, right = _column(a, table), _column(b, table)
            return _compare(left, sign, right) & left.expression.is_not_null() & right.expression.is_not_null()
        case {"type": "pass_through", "pass_through_filter": str(text)}:
            return _parsed(text, table)
    raise ValueError(f"{condition} is not a condition that Great Expectations saves")


def _parsed(text: str, table: Table) -> pl.Expr:
    """Python's parser only gives the tree. No part of it is run."""
    if len(text) > _LONGEST:
        raise ValueError(f"it is longer than {_LONGEST:,} characters")
    # In a pandas query `&` and `|` bind as loosely as `and` and `or`.
    plain = _QUOTED_OR_SPECIAL.sub(lambda found: found[1] or _IN_PYTHON[found[0]], text)
    try:
        return _test(ast.parse(plain.strip(), mode="eval").body, table)
    except SyntaxError as error:
        raise ValueError(error.msg) from None


def _test(node: ast.expr, table: Table) -> pl.Expr:
    match node:
        case ast.BoolOp(op, parts):
            return (pl.all_horizontal if isinstance(op, ast.And) else pl.any_horizontal)(_test(p, table) for p in parts)
        case ast.UnaryOp(ast.Not() | ast.Invert(), inner):
            return ~_test(inner, table)
        case ast.Compare(first, ops, rest) if all(type(op) in _SIGNS for op in ops):
            sides = [_value(side, table) for side in (first, *rest)]
            return pl.all_horizontal(map(_compare, sides, (_SIGNS[type(op)] for op in ops), sides[1:]))
        case ast.Call(ast.Attribute(ast.Attribute(owner, "str"), method), [ast.Constant(str(text))], options):
            return _text_test(_cells(owner, table).expression, method, text, options)
        case ast.Call(ast.Attribute(owner, method), arguments, []):
            return _method_test(_cells(owner, table), method, [_value(argument, table) for argument in arguments])
        case ast.Name():
            return _compare(_cells(node, table), "==", True) if _is_flag(node, table) else _refuse(node)
    return _refuse(node)


def _method_test(cells: _Cells, method: str, arguments: list[Any]) -> pl.Expr:
    match method.lower(), arguments:
        case "isnull" | "isna", []:
            return cells.expression.is_null()
        case "notnull" | "notna", []:
            return cells.expression.is_not_null()
        case "isin", [values]:
            return _compare(cells, "IN", values)
        case "between", [low, high]:
            return _compare(cells, ">=", low) & _compare(cells, "<=", high)
    raise ValueError(f"it cannot call {method}")


def _text_test(cells: pl.Expr, method: str, text: str, options: list[ast.keyword]) -> pl.Expr:
    given = {option.arg: getattr(option.value, "value", None) for option in options}
    empty, case, regex = (given.pop(name, usual) for name, usual in (("na", False), ("case", True), ("regex", True)))
    pattern = text if regex and method in ("contains", "match") else pl.escape_regex(text)
    anchored = {"contains": "{}", "match": "^(?:{})", "startswith": "^{}", "endswith": "{}$"}
    if method not in anchored or given:
        raise ValueError(f"it cannot call str.{method} in this way")
    return cells.str.contains(("" if case else "(?i)") + anchored[method].format(pattern)).fill_null(empty is True)


def _value(node: ast.expr, table: Table) -> Any:
    """Cells, a constant, or a list of constants."""
    match node:
        case ast.Constant(str() | int() | float() as value) | ast.Call(ast.Name("date"), [ast.Constant(value)], []):
            return value
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, ast.Constant(int() | float() as value)):
            return -value if isinstance(sign, ast.USub) else value
        case ast.List(entries) | ast.Tuple(entries):
            return [_value(entry, table) for entry in entries]
    return _cells(node, table)


def _cells(node: ast.expr, table: Table) -> _Cells:
    match node:
        case ast.Name(name) | ast.Call(ast.Name("col"), [ast.Constant(str(name))], []):
            return _column(name, table)
        case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
            sides = (_like(_value(side, table), pl.Float64()) for side in (left, right))
            return _Cells(_ARITHMETIC[type(op)](*sides).fill_nan(None), pl.Float64())
    return _refuse(node)


def _column(name: Any, table: Table) -> _Cells:
    if str(name) not in table.schema:
        raise ValueError(f"{table.name} has no column {name!r}. {suggestion(str(name), table.schema)}".rstrip(".?"))
    return _Cells(pl.col(name), table.schema[name])


def _is_flag(node: ast.Name, table: Table) -> bool:
    return _column(node.id, table).dtype == pl.Boolean


def _compare(left: Any, sign: str, right: Any) -> pl.Expr:
    if not (cells := next((side for side in (left, right) if isinstance(side, _Cells)), None)):
        raise ValueError("a comparison needs a column")
    if isinstance(right, list) and sign in ("IN", "NOT_IN", "==", "!="):
        among = pl.any_horizontal(cells.expression.is_null() & False, *(_compare(left, "==", one) for one in right))
        return among if sign in ("IN", "==") else ~among
    if sign not in _COMPARISONS:
        raise ValueError(f"{sign} is not one of {', '.join(_COMPARISONS)}, or IN or NOT_IN with a list")
    if cells.dtype == pl.String and sign not in ("==", "!=") and {type(left), type(right)} & {int, float}:
        raise ValueError("a column of text is neither above nor below a number")
    return _COMPARISONS[sign](_like(left, cells.dtype), _like(right, cells.dtype)).fill_null(sign == "!=")


def _like(value: Any, dtype: pl.DataType) -> pl.Expr:
    """One side of a comparison. One of another type would match no row, and the rule would pass unseen."""
    if not isinstance(value, _Cells):
        return pl.lit(as_cell(value, dtype))
    if value.dtype != dtype and not (value.dtype.is_numeric() and dtype.is_numeric()):
        raise ValueError("it mixes columns of different types")
    return value.expression


def _refuse(node: ast.expr) -> NoReturn:
    raise ValueError(f"{ast.unparse(node)} is not a plain comparison")
