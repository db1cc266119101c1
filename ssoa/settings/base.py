"""What all settings share."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Strict(BaseModel):
    """Refuses unknown keys, and never changes once made."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Section(Strict):
    """A stage's settings. `false` in place of the section turns the stage off; `true` or nothing takes the defaults."""

    enabled: bool = Field(default=True, description="`false` turns the stage off, as `false` for the section does.")

    @model_validator(mode="before")
    @classmethod
    def _from_switch(cls, value: Any) -> Any:
        return {"enabled": value is not False} if value is None or isinstance(value, bool) else value
