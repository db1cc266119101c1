"""Settings of the portfolio surface."""

from ssoa.settings.base import Section


class PortfolioSettings(Section):
    pass
