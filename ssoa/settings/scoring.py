"""Settings of scoring and risk."""

from typing import Literal

from pydantic import Field

from ssoa.settings.base import Section


class ScoringSettings(Section):
    method: Literal["ahp", "anp", "bwm"] = Field(default="ahp", description="How criteria are weighted.")
    priority: Literal["eigenvector", "geometric_mean", "column_mean"] = Field(
        default="eigenvector", description="How a comparison matrix becomes priorities."
    )
    max_consistency_ratio: float = Field(default=0.1, ge=0, description="Above it, a warning names what to revisit.")
    rating_scale: tuple[float, float] = Field(default=(0, 1), description="The worst and the best rating.")


class RiskSettings(Section):
    threshold: float = Field(default=1, ge=0, description="Risk indices below it do not count.")
    transfer: bool = Field(default=False, description="Move orders from risky suppliers to safer ones.")
