"""Which search suits a program."""

from ssoa.pareto.decomposed import BlockSearch
from ssoa.pareto.plain import PlainSearch
from ssoa.pareto.search import Search, is_small
from ssoa.solver import Program, decompose

# Up to this many columns a linear program is solved whole, and so exactly, in a moment.
_LARGE_LINEAR = 20_000


def search_for(program: Program) -> Search:
    worth_splitting = not is_small(program) if program.integer.any() else program.width > _LARGE_LINEAR
    decomposition = decompose(program) if worth_splitting else None
    return PlainSearch(program) if decomposition is None else BlockSearch(program, decomposition)
