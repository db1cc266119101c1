"""Settings of scoring and risk."""

from typing import Literal

from pydantic import Field, field_validator

from ssoa.settings.base import Section, Strict

PriorityMethod = Literal["eigenvector", "geometric_mean", "column_mean"]
SinkRule = Literal["rescale", "absorb"]


class SensitivitySettings(Strict):
    trials: int = Field(
        default=200, ge=0, le=100_000, description="How many times the judgements are perturbed. 0 skips the analysis."
    )
    spread: float = Field(
        default=0.5,
        gt=0,
        le=8,
        description="In each trial, every local priority is multiplied or divided by up to 1 + spread.",
    )


class ScoringSettings(Section):
    method: Literal["ahp", "anp", "bwm"] = Field(default="ahp", description="How criteria are weighted.")
    priority: PriorityMethod = Field(default="eigenvector", description="How a comparison matrix becomes priorities.")
    max_consistency_ratio: float = Field(default=0.1, ge=0, description="Above it, a warning names what to revisit.")
    leave_out_inconsistent: bool = Field(
        default=False,
        description="An expert above that ratio is left out of that set of comparisons, if others remain.",
    )
    rating_scale: tuple[float, float] = Field(
        default=(0, 1), description="The worst and the best rating. Scores from ratings are on the same scale."
    )
    floors: dict[str, float] = Field(
        default={}, description="The least score on a top-level criterion. A supplier below it, or unrated, is barred."
    )
    sinks: SinkRule = Field(
        default="rescale",
        description="ANP: a node without links either drops the priority that reaches it (`rescale`) or keeps it.",
    )
    supplier_cluster: str = Field(
        default="suppliers", description="ANP: the name of the cluster that suppliers form as nodes of the network."
    )
    sensitivity: SensitivitySettings = SensitivitySettings()

    @field_validator("rating_scale")
    @classmethod
    def _rises(cls, scale: tuple[float, float]) -> tuple[float, float]:
        if scale[0] >= scale[1]:
            raise ValueError("give the worst rating and then a higher best rating, such as [1, 5]")
        return scale


class RiskSettings(Section):
    threshold: float = Field(default=1, ge=0, description="Risk indices below it do not count.")
    transfer: bool = Field(default=False, description="Move orders from risky suppliers to safer ones.")
