"""What an order plan is judged by. Each objective is declared here, once."""

from dataclasses import dataclass
from typing import Literal

ObjectiveName = Literal["cost", "spend_score", "sustainability", "co2", "risk", "late", "defects"]


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    meaning: str
    unit: str = ""
    maximized: bool = False
    source: str = ""
    """What a case must give to have a figure for it."""

    @property
    def sign(self) -> int:
        """Times this, lower is better."""
        return -1 if self.maximized else 1


_ALL = (
    Objective("cost", "cost", "The sum of its `plan_costs`.", "money"),
    Objective(
        "evaluated_cost",
        "evaluated cost",
        "Cost plus the amounts in `plan_steering`. It stands for cost in the optimisation. Empty where nothing steers.",
        "money",
    ),
    Objective(
        "spend_score",
        "score",
        "The mean score of what is bought, each unit weighted by its item's reference price.",
        maximized=True,
        source="scores",
    ),
    Objective(
        "sustainability",
        "sustainability",
        "Score × quantity, less surplus at the item's best score.",
        maximized=True,
        source="scores",
    ),
    Objective(
        "co2", "CO₂", "Emissions. Unmet demand counts at the item's worst figure, as for the next three.", source="co2"
    ),
    Objective("risk", "supplier risk", "Supplier risk × quantity.", source="risks"),
    Objective("late", "late units", "Units expected late.", "units", source="on_time_rate"),
    Objective("defects", "defective units", "Units expected defective.", "units", source="defect_rate"),
)
OBJECTIVES: dict[str, Objective] = {objective.name: objective for objective in _ALL}
SCORES = ("spend_score", "sustainability")
"""The two ways to sum up the suppliers' scores."""
