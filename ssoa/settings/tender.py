"""Settings of a tender: how its returned sheets are read, and what its bidders are told."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ssoa.settings.base import Strict
from ssoa.settings.sources import TableSource

Feedback = Literal["rank", "band"]


class TenderSettings(Strict):
    set_aside: list[str] = Field(default=[], description="Files in `bids` that are not read, such as `round-1/A.pdf`.")
    sheets: list[TableSource] = Field(
        default=[], description="How to read single files in `bids`: each with its `path`, and settings as in `tables`."
    )
    feedback: Feedback = Field(default="rank", description="What a bidder is told of each of its bids.")
    co2_unit: str = Field(default="kg CO2e", max_length=40, description="The unit that the sheets ask emissions in.")
    time_limit: float = Field(default=55, gt=0, description="Seconds for proving the prices to win.")

    @model_validator(mode="after")
    def _sheets_are_files(self) -> Self:
        if any(not sheet.path or sheet.query for sheet in self.sheets):
            raise ValueError("each of `sheets` takes a path, such as round-1/Alder.csv, and no query")
        return self
