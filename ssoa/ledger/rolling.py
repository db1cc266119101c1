"""From one count to the stock at the start of the horizon."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from ssoa.ledger.counts import Count, Place
from ssoa.ledger.shelf import Shelf
from ssoa.ledger.timeline import Timeline
from ssoa.ledger.usage import Usage
from ssoa.settings.allocation import AllocationSettings

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Roller:
    timeline: Timeline
    usage: Usage
    settings: AllocationSettings

    def roll(self, place: Place, count: Count, orders: Sequence[Row], item: Row) -> tuple[Row, list[Row]]:
        """The row of `opening_stock` and those of `stock_ledger`. `orders` are the place's rows of `order_book`."""
        first, where = self.timeline.index(count.period), dict(zip(("item", "site"), place, strict=True))
        came, overdue = self._arrivals(count, orders)
        shelf = Shelf.of(item, self.settings, count.quantity if count.rolled_back is None else count.rolled_back)
        rows: list[Row] = []
        is_projected, rolled_back = count.rolled_back is not None, count.rolled_back
        for index in range(first, self.timeline.now):
            period, delivered, assumed = self.timeline.periods[index], came["delivered"][index], came["assumed"][index]
            share = 1 - self._passed(count) if index == first else 1.0
            demand = self.usage.demand(place, period, came["unplanned"][index])
            late = sum(units for due, units in overdue if due <= index)
            movement = shelf.pass_period(delivered + assumed, demand.units * share, late)
            is_projected |= assumed > 0 or (share > 0 and (demand.source != "actual" or share < 1))
            figures = {"delivered": delivered, "assumed_delivered": assumed, "demand": demand.units}
            figures |= {name: round(units, 9) for name, units in movement._asdict().items()}
            rows.append(
                {**where, "period": period, **figures, "demand_source": demand.source, "projected": is_projected}
            )
        if first == self.timeline.now and (passed := self._passed(count)):
            # The plan covers the whole of its first period, so the days before the count are put back.
            shelf.balance += passed * self.usage.demand(place, count.period, 0.0).units - came["counted"][first]
            is_projected, rolled_back = True, shelf.balance
        late = sum(units for _, units in overdue)
        counted = {"count": count.quantity, "counted_on": count.day, "counted_in": count.period}
        opening = {"quantity": round(shelf.balance + late, 9), "overdue": late, "projected": is_projected or late > 0}
        return {**where, **opening, **counted, "rolled_back": rolled_back, "undated_count": count.undated}, rows

    def _passed(self, count: Count) -> float:
        """The share of its period that lies before a count: none on the first day, and all on the last."""
        days = self.timeline.days(self.timeline.index(count.period))
        if count.day is None or count.rolled_back is not None or days is None or count.day <= days[0]:
            return 0.0
        return (count.day - days[0]) / (days[1] - days[0])

    def _arrivals(
        self, count: Count, orders: Sequence[Row]
    ) -> tuple[Mapping[str, Mapping[int, float]], list[tuple[int, float]]]:
        """By period, the units `counted`, or `delivered`, `assumed` and `unplanned` since; and what is overdue."""
        came: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        overdue, first, passed = [], self.timeline.index(count.period), self._passed(count)
        for order in orders:
            index = self.timeline.index(str(order["delivered_on"] or order["period"]))
            if order["state"] == "overdue":
                overdue.append((index, order["quantity"]))
                continue
            if order["state"] == "open" and order["period"] != self.timeline.start:
                continue
            day = order["delivered_on"] or self._due(index)
            is_counted = index == first and passed and day and count.day and day <= count.day
            came["counted" if is_counted else order["state"]][index] += order["quantity"]
            came["unplanned"][index] += 0.0 if is_counted else order["unplanned"] or 0.0
        return came, overdue

    def _due(self, index: int) -> date | None:
        days = self.timeline.days(max(index, 0))
        return days and days[self.settings.deliver_by == "end"]
