"""The one place where ssoa asks what day it is."""

from datetime import date


def today() -> date:
    return date.today()
