"""Limits on the defect and on-time rates of each item's deliveries in a period."""

from ssoa.allocation.model.order_model import Expression, Limit, OrderModel
from ssoa.allocation.model.sourcing import Need
from ssoa.allocation.wording import percent, place

# 1 - 0.92 is not exactly 0.08. Rates that agree to this many decimals are the same rate.
_DECIMALS = 12


def add_rate_limits(model: OrderModel) -> None:
    """Σ (defect rate − limit) × q ≤ 0, and the same for the rate of late units."""
    needs = model.lines_by_need
    defects = {need: need.item.max_defect_rate for need in needs if need.item.max_defect_rate is not None}
    late = {need: 1 - need.item.min_on_time_rate for need in needs if need.item.min_on_time_rate is not None}
    model.require(
        "defect_rate",
        _rows(model, "defects", defects),
        lambda need: _limit(need, "max_defect_rate", f"at most {percent(defects[need])} may be defective", "defective"),
    )
    model.require(
        "on_time_rate",
        _rows(model, "late", late),
        lambda need: _limit(need, "min_on_time_rate", f"at least {percent(1 - late[need])} must be on time", "late"),
    )


def _rows(model: OrderModel, figure: str, limits: dict[Need, float]) -> dict[Need, Expression]:
    rows = {}
    for need, limit in limits.items():
        excess = {line: round(line.offer.figures[figure] - limit, _DECIMALS) for line in model.lines_by_need[need]}
        if max(excess.values()) > 0:
            rows[need] = model.total(rate * model.quantity[line] for line, rate in excess.items()) <= 0
    return rows


def _limit(need: Need, column: str, text: str, kind: str) -> Limit:
    where = place(item=need.item.name, period=need.period)
    return Limit(f"{where}: {text}", "items", {"item": need.item.name}, column, unit=f"{kind} units")
