"""Settings of the network design."""

from typing import Literal, get_args

from pydantic import Field, NonNegativeFloat, field_validator

from ssoa.settings.base import Section

NetworkObjective = Literal["cost", "co2", "jobs", "sustainability"]
MAXIMISED: frozenset[NetworkObjective] = frozenset({"jobs", "sustainability"})


class NetworkSettings(Section):
    objectives: dict[NetworkObjective, NonNegativeFloat] = Field(
        default={"cost": 1}, description="Each objective's weight. Jobs and sustainability are maximised."
    )
    normalize: bool = Field(
        default=True, description="Weigh each objective on its range from best to worst, not in its own unit."
    )
    bounds: dict[NetworkObjective, tuple[float, float]] = Field(
        default={}, description="An objective's `[best, worst]`, instead of the payoff table's."
    )
    limits: dict[NetworkObjective, float] = Field(
        default={}, description="An objective's worst value allowed: a budget, a CO2 cap, a floor on jobs."
    )
    points: int = Field(default=20, ge=2, le=10_000, description="The levels at which the front is sampled.")
    weight_steps: int = Field(
        default=5,
        ge=0,
        le=20,
        description="The sweep tries every mix of weights in steps of one over this, and equal weights. 0: no sweep.",
    )
    cost_per_km: float = Field(default=0, ge=0, description="Paid once on the distance of each lane that is used.")
    co2_per_km: float = Field(default=0, ge=0, description="Emitted once on the distance of each lane that is used.")
    gap: float = Field(default=0.001, ge=0, lt=1, description="A solve may stop this close to the proved best.")
    time_limit: float = Field(default=600, gt=0, description="Seconds for the stage.")

    @property
    def traded(self) -> list[NetworkObjective]:
        """In one order, however the case lists them."""
        return [name for name in get_args(NetworkObjective) if name in self.objectives]

    @property
    def measured(self) -> list[NetworkObjective]:
        """The objectives that are traded or limited."""
        return [name for name in get_args(NetworkObjective) if name in self.objectives or name in self.limits]

    @property
    def jobs_count(self) -> bool:
        return "jobs" in self.measured

    @field_validator("objectives")
    @classmethod
    def _has_a_weight(cls, weights: dict[NetworkObjective, float]) -> dict[NetworkObjective, float]:
        if not any(weights.values()):
            raise ValueError("give at least one objective a weight above 0, such as {cost: 1}")
        return weights

    @field_validator("bounds")
    @classmethod
    def _best_comes_first(
        cls, bounds: dict[NetworkObjective, tuple[float, float]]
    ) -> dict[NetworkObjective, tuple[float, float]]:
        for name, (best, worst) in bounds.items():
            if best == worst or (best > worst) != (name in MAXIMISED):
                side = "higher" if name in MAXIMISED else "lower"
                raise ValueError(f"write {name} as [best, worst], where the best is the {side} value")
        return bounds
