"""The one list of stages. It drives the flow, `--direct`, `status`, the cache keys and the lineage."""

from collections.abc import Mapping
from importlib import import_module

from ssoa.settings import Settings
from ssoa.store.cache import TableRef
from ssoa.tasks.stage import Stage
from ssoa.tasks.step import DERIVED

_NAMES = (
    "history terms scoring risk demand buffers selection ledger incumbents fallbacks allocation recommendation "
    "details actions simulation pricing bids price_to_win weight_ranges portfolio network"
)
STAGES: tuple[Stage, ...] = tuple(import_module(f"ssoa.tasks.{name}").STAGE for name in _NAMES.split())


def stages_for(given: Mapping[str, TableRef], settings: Settings) -> list[Stage]:
    """The stages that a case with these tables and settings runs, in order."""
    available = {name for name, table in given.items() if table.rows}
    available |= {f"{name}.{column}" for name, table in given.items() for column in table.filled_columns}
    chosen = []
    for stage in STAGES:
        if stage.applies(frozenset(available), settings):
            chosen.append(stage)
            available |= {*stage.writes, *(name.removeprefix(DERIVED) for name in stage.writes)}
    return chosen
