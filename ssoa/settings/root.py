"""All of a case's settings."""

from collections.abc import Iterable
from functools import reduce
from typing import Any, TypeVar

from pydantic import BaseModel, Field

from ssoa.settings.allocation import AllocationSettings, ReplanSettings
from ssoa.settings.base import Strict
from ssoa.settings.calendar import CalendarSettings
from ssoa.settings.demand import DemandSettings, PurchasesSettings
from ssoa.settings.network import NetworkSettings
from ssoa.settings.portfolio import PortfolioSettings
from ssoa.settings.scoring import RiskSettings, ScoringSettings
from ssoa.settings.selection import SelectionSettings
from ssoa.settings.sources import Conventions, Edit, TableSource, WhatIf
from ssoa.settings.tender import TenderSettings

Model = TypeVar("Model", bound=BaseModel)


class Settings(Strict):
    name: str | None = Field(
        default=None,
        pattern=r"^\S([^\r\n]*\S)?$",
        max_length=100,
        description="The case's name in Prefect, lineage and the report. By default, its folder's or workbook's.",
    )
    seed: int = Field(default=0, ge=0, description="Seeds every random draw.")
    as_of: str | None = Field(default=None, description="The first period of the horizon. `--as-of` sets it.")
    currency: str | None = Field(default=None, description="The currency of the results, and of money that names none.")
    tables: dict[str, TableSource] = Field(default={}, description="Where tables come from, if not their own files.")
    reading: Conventions = Conventions()
    edits: list[Edit] = Field(default=[], description="Changes to the tables as read, made in order.")
    scoring: ScoringSettings = ScoringSettings()
    risk: RiskSettings = RiskSettings()
    purchases: PurchasesSettings = PurchasesSettings()
    demand: DemandSettings = DemandSettings()
    allocation: AllocationSettings = AllocationSettings()
    calendar: CalendarSettings = CalendarSettings()
    replan: ReplanSettings = ReplanSettings()
    tender: TenderSettings = TenderSettings()
    selection: SelectionSettings = SelectionSettings(enabled=False)
    portfolio: PortfolioSettings = PortfolioSettings(enabled=False)
    network: NetworkSettings = NetworkSettings()
    what_if: dict[str, WhatIf] = Field(default={}, description="Named variations of the case.")

    def only(self, names: Iterable[str]) -> "Settings":
        """These dotted names as they are here, and all else at its default."""
        kept = Settings()
        for name in names:
            path = name.split(".")
            kept = _with_value(kept, path, reduce(getattr, path, self))
        return kept

    def with_allocation(self, **changes: object) -> "Settings":
        return self.model_copy(update={"allocation": self.allocation.model_copy(update=changes)})


def _with_value(model: Model, path: list[str], value: Any) -> Model:
    head, *rest = path
    return model.model_copy(update={head: _with_value(getattr(model, head), rest, value) if rest else value})
