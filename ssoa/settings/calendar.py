"""Settings of the working calendar."""

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from ssoa.countries import country_code
from ssoa.settings.base import Strict

if TYPE_CHECKING:
    from holidays import HolidayBase


class CalendarSettings(Strict):
    lead_times: Literal["calendar_days", "working_days"] = Field(
        default="calendar_days", description="What the days of a lead time are."
    )
    holidays: list[date] = Field(default=[], description="Days off besides weekends and the country's holidays.")
    country: str | None = Field(
        default=None, description="Whose public holidays and weekend are days off: `DE`, or `DE-BY` with the region."
    )

    @property
    def is_given(self) -> bool:
        return self != CalendarSettings()

    def public_holidays(self, years: Iterable[int]) -> "HolidayBase":
        # It takes a while to load, and most cases name no country.
        from holidays import country_holidays

        written = self.country or ""
        country, _, region = (written, "", "") if country_code(written) else written.partition("-")
        return country_holidays(country_code(country) or country, subdiv=region.upper() or None, years=years)

    @model_validator(mode="after")
    def _known_country(self) -> Self:
        try:
            if self.country:
                self.public_holidays(())
        except NotImplementedError:
            raise ValueError(f"no holidays are known for {self.country!r}; use a code such as DE or DE-BY") from None
        return self
