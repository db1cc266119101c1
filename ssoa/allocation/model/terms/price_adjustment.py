"""A preference for a supplier, or against it. It steers the plan, and is not paid."""

from ssoa.allocation.model.core import OrderModel, Term


def add_price_adjustment(model: OrderModel) -> None:
    shares = {line: line.supplier["price_adjustment"] for line in model.spend}
    model.steer("price_adjustment", (share * model.spend[line] for line, share in shares.items() if share))


TERM = Term(add_price_adjustment, columns=("suppliers.price_adjustment",))
