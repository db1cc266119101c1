"""Settings of order allocation and of monthly re-planning."""

from typing import Literal

from pydantic import Field

from ssoa.settings.base import Section, Strict


class AllocationSettings(Section):
    plan_for: Literal["mean", "draw", "scenarios"] = Field(
        default="mean", description="The demand that is planned for."
    )


class ReplanSettings(Strict):
    frozen_periods: int = Field(default=0, ge=0, description="Periods in which the last plan's orders cannot be cut.")
    change_cost: float = Field(default=0, ge=0, description="The cost of each unit moved in later periods.")
    cron: str = Field(default="0 6 1 * *", description="When `ssoa serve` re-plans.")
    timezone: str = Field(default="UTC", description="The time zone of the schedule, and of the month it plans for.")
