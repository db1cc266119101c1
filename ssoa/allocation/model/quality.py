"""Limits on the defect and on-time rates of each item's deliveries in a period."""

from functools import partial

from ssoa.allocation.model.order_model import Bound, Expression, Limit, OrderModel
from ssoa.allocation.model.sourcing import Need, grouped, too_late
from ssoa.allocation.wording import percent, place

# 1 - 0.92 is not exactly 0.08. Rates that agree to this many decimals are the same rate.
_DECIMALS = 12


def add_rate_limits(model: OrderModel) -> None:
    """Σ (defect rate − limit) × q ≤ 0, and the same for the rate of late units."""
    offered = grouped(model.sourcing.lines, model.sourcing.need_of)
    needs = [need for need in model.lines_by_need if not too_late(offered[need])]
    defects = {need: need.item.max_defect_rate for need in needs if need.item.max_defect_rate is not None}
    late = {need: 1 - need.item.min_on_time_rate for need in needs if need.item.min_on_time_rate is not None}
    model.require("defect_rate", _rows(model, "defects", defects), partial(_limit, model, "max_defect_rate"))
    model.require("on_time_rate", _rows(model, "late", late), partial(_limit, model, "min_on_time_rate"))


def _rows(model: OrderModel, figure: str, limits: dict[Need, float]) -> dict[Need, Expression]:
    rows = {}
    for need, limit in limits.items():
        excess = {line: round(line.offer.figures[figure] - limit, _DECIMALS) for line in model.lines_by_need[need]}
        if max(excess.values()) > 0:
            rows[need] = model.total(rate * model.quantity[line] for line, rate in excess.items()) <= 0
    return rows


def _limit(model: OrderModel, column: str, need: Need) -> Limit:
    rate, is_floor = getattr(need.item, column), column == "min_on_time_rate"
    text = f"at least {percent(rate)} must be on time" if is_floor else f"at most {percent(rate)} may be defective"
    where = place(item=need.item.name, period=need.period)
    bound = Bound(rate, is_floor, model.ordered(model.lines_by_need[need]))
    return Limit(f"{where}: {text}", "items", {"item": need.item.name}, column, bound=bound)
