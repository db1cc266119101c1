"""Where a case's tables come from, and how what-ifs vary them."""

from ssoa.settings.base import Strict


class TableSource(Strict):
    pass


class WhatIf(Strict):
    pass
