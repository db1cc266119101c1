"""A price on emissions, which steers the plan and is not paid."""

from ssoa.allocation.model.core import OrderModel, Term


def add_carbon_price(model: OrderModel) -> None:
    if price := model.settings.carbon_price:
        model.steer("carbon", (price * emitted for emitted in model.per_unit("co2")))


TERM = Term(add_carbon_price, columns=("offers.co2", "items.co2", "freight.co2"))
