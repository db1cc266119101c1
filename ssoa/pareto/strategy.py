"""Which search suits a program."""

from ssoa.pareto.coupled import CoupledSearch, Insight
from ssoa.pareto.decomposed import BlockSearch
from ssoa.pareto.plain import PlainSearch
from ssoa.pareto.search import Search, is_small
from ssoa.solver import Decomposition, Program, decompose

# Up to this many columns a linear program is solved whole, and so exactly, in a moment.
_LARGE_LINEAR = 20_000


def search_for(program: Program, insight: Insight | None = None) -> Search:
    """With `insight`, a program that does not split is searched part by part."""
    worth_splitting = not is_small(program) if program.integer.any() else program.width > _LARGE_LINEAR
    decomposition = decompose(program) if worth_splitting else None
    if (
        insight
        and worth_splitting
        and program.integer.any()
        and (not decomposition or _links_compete(program, decomposition))
    ):
        return CoupledSearch(program, insight)
    return PlainSearch(program) if decomposition is None else BlockSearch(program, decomposition)


def _links_compete(program: Program, decomposition: Decomposition) -> bool:
    """Blocks that each turn on the links that suit them would then break a row, such as a limit on their number."""
    among_links = program.part(decomposition.link_rows, decomposition.links)
    return bool(among_links.broken_rows(among_links.upper).any())
