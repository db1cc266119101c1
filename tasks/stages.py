"""The one list of stages. It drives the flow, `--direct`, `status`, the cache keys and the lineage."""

from collections.abc import Mapping

from ssoa.settings import Settings
from ssoa.store.cache import TableRef
from ssoa.tasks import allocation, demand, history, network, portfolio, pricing, risk, scoring, selection, simulation
from ssoa.tasks.stage import Stage
from ssoa.tasks.step import DERIVED

STAGES = tuple(
    module.STAGE
    for module in (history, scoring, risk, demand, selection, allocation, simulation, pricing, portfolio, network)
)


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
