"""The exact Pareto surface of cost, service, sustainability and risk (Kellner, Lienland and Utz 2019)."""

from ssoa.portfolio.covariance import estimate_covariance
from ssoa.portfolio.floors import above_floor, floor_price
from ssoa.portfolio.market import OBJECTIVES, Limits, Market
from ssoa.portfolio.picks import nearest, preferred
from ssoa.portfolio.surface import Surface, pareto_surface
from ssoa.portfolio.walk import SurfaceTooLargeError
from ssoa.settings.portfolio import Preferences, Wish

__all__ = [
    "OBJECTIVES",
    "Limits",
    "Market",
    "Preferences",
    "Surface",
    "SurfaceTooLargeError",
    "Wish",
    "above_floor",
    "estimate_covariance",
    "floor_price",
    "nearest",
    "pareto_surface",
    "preferred",
]
