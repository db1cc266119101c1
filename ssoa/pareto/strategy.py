"""Which search suits a program."""

from ssoa.pareto.search import PlainSearch, Search
from ssoa.solver import Program


def search_for(program: Program) -> Search:
    return PlainSearch(program)
