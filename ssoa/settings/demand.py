"""Settings of the demand forecast."""

from pydantic import Field

from ssoa.settings.base import Section


class DemandSettings(Section):
    periods: int = Field(default=12, ge=1, le=1_000, description="The horizon, when there is no `demand` table.")
    history_periods: int = Field(
        default=36, ge=1, le=10_000, description="How many past periods of history or purchases are used."
    )
    scenarios: int = Field(default=100, ge=1, le=100_000, description="How many scenarios are drawn.")
    simulation_draws: int = Field(
        default=1_000, ge=100, le=100_000, description="How many fresh futures each plan is simulated on."
    )
