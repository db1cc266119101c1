"""How long a lead time may be, if the order is still to be in time."""

import math
from datetime import date

import numpy as np

from ssoa.allocation.working_days import WorkingDays


def days_until(due: date | None, today: date | None, days: WorkingDays | None) -> float:
    if today is None or due is None:
        return math.inf
    if days is None:
        return (due - today).days
    open_days = np.busdaycalendar(list(days.week), list(days.holidays))
    if days.count_lead_times:
        return int(
            np.busday_count(today, np.busday_offset(due, 0, "backward", busdaycal=open_days), busdaycal=open_days)
        )
    first = np.busday_offset(today, 0, "forward", busdaycal=open_days)
    return float((np.datetime64(due) - first) / np.timedelta64(1, "D"))
