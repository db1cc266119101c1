"""What there is to show when time runs out before any plan is found."""

from collections.abc import Iterable, Iterator

from ssoa.allocation.data.records import ROUNDING_NOISE, Line
from ssoa.allocation.evaluator import Audit
from ssoa.allocation.model.core import OrderModel
from ssoa.allocation.planner import Planner
from ssoa.errors import Problem, TimeLimitError


class NoPlanInTimeError(TimeLimitError):
    def __init__(self, message: str, problems: Iterable[Problem], planner: Planner) -> None:
        super().__init__(message, problems)
        self.planner = planner

    def __reduce__(self) -> tuple[object, ...]:
        return TimeLimitError, (self.message, self.problems)


def near_miss(planner: Planner) -> Audit:
    """The orders that break the fewest limits: the search's last draft, or plain orders from the cheapest offers."""
    plain = dict(_plain_orders(planner.model))
    tried = [planner.audit([plain.get(line, 0.0) for line in planner.model.shipped]), *filter(None, [planner.draft()])]
    return min(tried, key=lambda audit: (len(audit.breaches), audit.figures["cost"]))


def _plain_orders(model: OrderModel) -> Iterator[tuple[Line, float]]:
    """Each requirement in turn, within each offer's own sizes and each supplier's capacity, and blind to all else."""
    room = {line.supplier_period: line.sizes.shared for line in model.quantity}
    for line in model.quantity:
        room[line.supplier_period] -= line.committed
    for requirements in model.sourcing.requirements_at.values():
        stock = 0.0
        for requirement in requirements:
            lines = sorted(model.shipments_by_requirement.get(requirement, ()), key=lambda line: line.offer.price)
            stock += sum(line.committed for line in lines) - requirement.net + requirement.unreachable
            for line in lines:
                extra = min(line.rounded_up(line.committed - stock), model.ceiling[line.order]) - line.committed
                if stock > -ROUNDING_NOISE or (extra > room[line.supplier_period] and line is not lines[-1]):
                    extra = 0.0
                stock += extra
                room[line.supplier_period] -= extra
                yield line, line.committed + extra
            stock = max(stock, 0.0) if requirement.item.keeps else 0.0
