"""Settings of the demand forecast, and of what is derived from purchases."""

from pydantic import Field

from ssoa.settings.base import Section, Strict


class DemandSettings(Section):
    periods: int = Field(default=12, ge=1, le=1_000, description="The horizon, when there is no `demand` table.")
    history_periods: int = Field(
        default=36, ge=1, le=10_000, description="How many past periods of history or purchases are used."
    )
    scenarios: int = Field(default=100, ge=1, le=100_000, description="How many scenarios are drawn.")
    simulation_draws: int = Field(
        default=1_000, ge=100, le=100_000, description="How many fresh futures each plan is simulated on."
    )


class PurchasesSettings(Strict):
    stale_after: int | None = Field(
        default=12,
        ge=1,
        le=1_200,
        description="The months without a paid order after which a source needs a quote. `null` is never.",
    )
