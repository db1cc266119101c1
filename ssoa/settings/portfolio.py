"""Settings of the portfolio surface."""

from typing import Self

from pydantic import Field, model_validator

from ssoa.settings.base import Section, Strict


class Preferences(Strict):
    cost: float = Field(default=0, ge=0, description="The weight of a low price.")
    service: float = Field(default=0, ge=0, description="The weight of a high service level.")
    risk: float = Field(default=1, ge=0, description="The weight of a low variance of service.")
    sustainability: float = Field(default=0, ge=0, description="The weight of a high score.")
    normalize: bool = Field(
        default=True,
        description="Weigh each objective's range over the surface. `false` weighs their own units, as Kellner's λ do.",
    )

    @model_validator(mode="after")
    def _weighs_something(self) -> Self:
        if not (self.cost or self.service or self.risk or self.sustainability):
            raise ValueError("give at least one of cost, service, risk and sustainability a weight above 0")
        return self


class Wish(Strict):
    cost: float | None = Field(default=None, ge=0, description="The wished-for price a unit.")
    service: float | None = Field(default=None, ge=0, le=1, description="The wished-for service level.")
    risk: float | None = Field(default=None, ge=0, description="The wished-for variance of service.")
    sustainability: float | None = Field(default=None, description="The wished-for score.")

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if not self.model_dump(exclude_none=True):
            raise ValueError("give a wished-for value for at least one of cost, service, risk and sustainability")
        return self


class ItemRequest(Strict):
    """What is asked of an item's portfolios."""

    max_price: float | None = Field(default=None, ge=0, description="A ceiling on the share-weighted price.")
    min_service: float | None = Field(default=None, ge=0, le=1, description="A floor on the share-weighted service.")
    min_sustainability: float | None = Field(default=None, description="A floor on the share-weighted score.")
    min_suppliers: int | None = Field(
        default=None, ge=1, le=10_000, description="Keep only portfolios with this many or more."
    )
    preferences: Preferences | None = Field(default=None, description="Pick the best portfolio at these weights.")
    nearest: Wish | None = Field(default=None, description="Pick the efficient portfolio nearest these values.")
    floors: tuple[float, ...] | None = Field(
        default=None,
        max_length=1_000,
        description="Sustainability floors to analyse. Left out: nine, evenly spaced over the surface's scores.",
    )


class PortfolioSettings(ItemRequest, Section):
    items: dict[str, ItemRequest] = Field(
        default={}, description="For single items, by name: settings that replace the section's."
    )
    counted_share: float = Field(
        default=0, ge=0, le=1, description="A supplier with a smaller share than this is not counted as one."
    )
    max_corners: int | None = Field(
        default=None,
        ge=1,
        le=10_000_000,
        description="Stop if an item's stability regions have more corners. Left out: 50,000, and fewer beyond 44 "
        "suppliers (10,000 at 100).",
    )

    def request_for(self, item: str) -> ItemRequest:
        """The section's settings, with those that `items` fills in for this item in their place."""
        own = {name: value for name, value in self.items.get(item, ItemRequest()) if value is not None}
        return ItemRequest(**{name: own.get(name, getattr(self, name)) for name in ItemRequest.model_fields})
