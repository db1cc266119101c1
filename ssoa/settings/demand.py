"""Settings of the demand forecast."""

from pydantic import Field

from ssoa.settings.base import Section


class DemandSettings(Section):
    periods: int = Field(default=12, ge=1, description="The horizon, when demand comes from history.")
    history_periods: int = Field(default=36, ge=1, description="How much history is used.")
    scenarios: int = Field(default=100, ge=1, description="How many scenarios are drawn.")
