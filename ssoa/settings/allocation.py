"""Settings of order allocation and of monthly re-planning."""

from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from ssoa.objectives import OBJECTIVES, ObjectiveName
from ssoa.settings.base import Section, Strict

USUAL_WEIGHTS = {"cost": 0.5, "sustainability": 0.5}
"""What a single weight, such as `--set allocation.objectives.co2=0.1`, is added to where the case names none."""


class CvarSettings(Strict):
    weight: float = Field(default=0, ge=0, le=1, description="The weight of the costliest scenarios against the mean.")
    level: float = Field(default=0.95, ge=0, lt=1, description="At 0.95, the costliest scenarios are the worst 5%.")


class AllocationSettings(Section):
    objectives: dict[ObjectiveName, Annotated[float, Field(ge=0)]] = Field(
        default={},
        description="What is traded off, with weights: cost, spend_score, sustainability, co2, risk, late, defects. "
        "Empty: value for money, which is cost against spend_score at `score_premium`.",
    )
    score_premium: float = Field(
        default=0.1,
        ge=0,
        le=100,
        description="What the whole scale of scores, worst to best, is worth as a share of the reference price.",
    )
    carbon_price: float = Field(
        default=0, ge=0, description="The money that a unit of `co2` counts for. It steers the plan, and is not paid."
    )
    cost_of_capital: float = Field(
        default=0, ge=0, le=1, description="The yearly interest at which `payment_days` steer. It is not paid."
    )
    normalize: bool = Field(default=True, description="Weigh objectives by their range, not in their own units.")
    bounds: dict[ObjectiveName, tuple[float, float]] = Field(
        default={}, description="An objective's `[best, worst]`, instead of the payoff table's."
    )
    limits: dict[ObjectiveName, float] = Field(
        default={}, description="The worst value allowed for an objective: a budget, a CO2 cap, a sustainability floor."
    )
    points: int = Field(
        default=20, ge=2, le=10_000, description="The levels of each objective at which the front is sampled."
    )
    max_extra_cost: float | None = Field(
        default=None,
        ge=0,
        description="0.02 recommends the plan that is best in the other objectives within 2% of the cheapest.",
    )
    alternatives: int = Field(
        default=0, ge=0, le=50, description="How many other good plans to find, with suppliers that differ most."
    )
    alternatives_within: float = Field(
        default=0.01, ge=0, le=1, description="How much worse than the recommended plan those may be."
    )
    price_to_win: bool | None = Field(
        default=None, description="Work out what each losing bid needs to get a share. Empty: where there are rounds."
    )
    weight_ranges: bool | None = Field(
        default=None, description="Work out how far each weight can move before the award changes. Empty: likewise."
    )
    rule_costs: bool = Field(default=True, description="Work out what each rule costs, at a solve or more for each.")
    adopt: int | None = Field(
        default=None, ge=1, le=1_000_000, description="The number of a plan to recommend instead."
    )
    within_selection: int | None = Field(
        default=None, ge=1, le=10_000, description="The number of a supplier selection. Orders go only to its awards."
    )
    plan_for: Literal["mean", "draw", "scenarios"] = Field(
        default="mean", description="The demand that is planned for: its mean, one draw, or all scenarios at once."
    )
    cvar: CvarSettings = CvarSettings()
    rush_premium: float | None = Field(
        default=None, ge=0, description="0.25 allows rush orders at 25% over the price, once demand is known."
    )
    storage_capacity: float | None = Field(
        default=None, ge=0, description="The most volume of opening stock plus deliveries in a period."
    )
    carry_stock: bool = Field(default=True, description="Items with a holding cost may be bought ahead.")
    discounts: Literal["all_units", "incremental"] = Field(
        default="all_units", description="For breaks without a `kind`: whether one lowers all units, or those above it."
    )
    deliver_by: Literal["start", "end"] = Field(
        default="start", description="Whether a period's deliveries are due on its first day or its last."
    )
    min_award_share: float = Field(
        default=0.05, ge=0, le=1, description="The share that a supplier needs to count toward a minimum number."
    )
    min_award_value: float = Field(
        default=0, ge=0, le=1e12, description="Where suppliers share an item, the least that each one's part is worth."
    )
    whole_units: bool = Field(
        default=True, description="Orders are whole numbers, but for an item whose pack is fractional."
    )
    whole_vehicles: bool = Field(default=False, description="A part-filled vehicle costs as much as a full one.")
    gap: float = Field(default=0.001, ge=0, lt=1, description="Each plan is proved within this fraction of the best.")
    time_limit: float = Field(default=600, gt=0, description="Seconds for the stage.")

    @property
    def traded(self) -> tuple[ObjectiveName, ...]:
        return tuple(self.objectives) or ("cost", "spend_score")

    @property
    def plans_to_rush(self) -> bool:
        return self.plan_for == "scenarios" and self.rush_premium is not None

    @model_validator(mode="after")
    def _objectives_make_sense(self) -> Self:
        if self.objectives and not any(self.objectives.values()):
            raise ValueError("give at least one objective a weight above 0, such as objectives: {cost: 1}")
        for name, (best, worst) in self.bounds.items():
            if OBJECTIVES[name].sign * (worst - best) <= 0:
                better = "higher" if OBJECTIVES[name].maximized else "lower"
                raise ValueError(f"bounds are [best, worst], so for {name} the first must be the {better}")
        return self


class ReplanSettings(Strict):
    frozen_periods: int = Field(
        default=0, ge=0, le=10_000, description="Periods in which the last plan's orders cannot be cut."
    )
    change_cost: float = Field(
        default=0, ge=0, description="The cost of each unit taken off one of the last plan's later orders."
    )
    roll_stock: bool = Field(default=True, description="Roll stock forward from the previous plan's opening stock.")
    order_prefix: str = Field(
        default="PO", pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,19}$", description="The start of purchase order numbers."
    )
    cron: str = Field(default="0 6 1 * *", description="When `ssoa serve` re-plans.")
    timezone: str = Field(default="UTC", description="The time zone of the schedule, and of the month it plans for.")

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("this is not a time zone; use a name such as Europe/Berlin") from None
        return name
