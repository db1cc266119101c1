"""What all settings share."""

import re
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def percent_as_fraction(given: object) -> float | None:
    """0.02 for the text `2%`, and None for anything that is no percentage."""
    match = re.fullmatch(r"([+-]?\d*\.?\d+) ?%", given) if isinstance(given, str) else None
    return float(f"{match[1]}e-2") if match else None


def as_switch(given: object) -> bool | None:
    """What `true`, `no`, `off` and the like mean, and None for anything else."""
    return _SWITCHES.get(str(given).lower()) if isinstance(given, bool | str) else None


class Strict(BaseModel):
    """Refuses unknown keys, and never changes once made."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Section(Strict):
    """A stage's settings. `false` in place of the section turns the stage off; `true` or nothing takes the defaults."""

    enabled: bool = Field(default=True, description="`false` turns the stage off, as `false` for the section does.")

    @model_validator(mode="before")
    @classmethod
    def _from_switch(cls, value: Any) -> Any:
        switch = True if value is None else as_switch(value)
        return value if switch is None else {"enabled": switch}
