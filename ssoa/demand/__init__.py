"""Future demand: its distribution, given or fitted from history, and seeded draws from it."""

from ssoa.demand.forecast import forecast_demand
from ssoa.demand.outlook import Outlook, published_outlooks

__all__ = ["Outlook", "forecast_demand", "published_outlooks"]
