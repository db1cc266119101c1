"""Settings of the diverse selections."""

from typing import Literal

from pydantic import Field, NonNegativeFloat

from ssoa.settings.base import Section


class SelectionSettings(Section):
    count: int = Field(default=10, ge=1, le=10_000, description="How many selections to find, the best one included.")
    diversity: Literal["centroid", "maxmin"] = Field(
        default="centroid",
        description="What a new selection should be far from: the earlier ones on average, or the nearest of them.",
    )
    budgets: dict[str, NonNegativeFloat] = Field(
        default={}, description="The money in each budget that `trainings` names."
    )
    price: bool = Field(
        default=True, description="Price each selection with the allocation model, if the case has prices and demand."
    )
    time_limit: float = Field(
        default=600, gt=0, description="Seconds for finding the selections. Pricing has `allocation.time_limit`."
    )
