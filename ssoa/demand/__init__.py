"""Future demand: its distribution, given or fitted from history, and seeded draws from it."""

from ssoa.demand.calendar import Calendar
from ssoa.demand.fitting import Fit, fit_demand
from ssoa.demand.forecast import forecast_demand
from ssoa.demand.horizon import horizon_problems
from ssoa.demand.outlook import Outlook, published_outlooks
from ssoa.demand.streams import stratified, stream

__all__ = [
    "Calendar",
    "Fit",
    "Outlook",
    "fit_demand",
    "forecast_demand",
    "horizon_problems",
    "published_outlooks",
    "stratified",
    "stream",
]
