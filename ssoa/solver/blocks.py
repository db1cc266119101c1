"""Finds the parts of a program that can be solved apart, from its matrix alone."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ssoa.solver.program import Indices, Mask, Program

# A solve has a fixed cost, so smaller parts are put together. So are very many, to keep their recombination small.
_LEAST_COLUMNS = 200
_MOST_LINEAR_BLOCKS = 64
_LARGEST_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Block:
    rows: Indices
    own: Indices
    """The columns that no other block has."""
    links: Indices
    """The linking columns that its rows touch."""

    @property
    def columns(self) -> Indices:
        return np.concatenate([self.own, self.links])


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Blocks that share nothing but linking columns: switches that no block minds being turned on."""

    blocks: tuple[Block, ...]
    links: Indices
    link_rows: Indices
    """The rows over linking columns alone."""


def components(matrix: sparse.csr_array) -> tuple[Indices, Indices]:
    """A label for each row and each column, the same where they are connected."""
    height, width = matrix.shape
    starts = np.concatenate([np.zeros(width, dtype=matrix.indptr.dtype), matrix.indptr])
    graph = sparse.csr_array((np.ones(matrix.nnz), matrix.indices, starts), shape=(width + height,) * 2)
    labels = connected_components(graph, directed=False)[1].astype(np.intp)
    return labels[width:], labels[:width]


def decompose(program: Program) -> Decomposition | None:
    """The first way, with the fewest links, in which no block holds most of the program."""
    binding = np.flatnonzero(_can_bind(program))
    program = program.part(binding, np.arange(program.width))
    up_locks = program.locks()[0]
    switches = program.integer & (program.lower == 0) & (program.upper == 1)
    for candidates in (np.zeros_like(switches), switches & (up_locks.sum(axis=0) == 0), switches):
        links = _links(program, up_locks, candidates)
        # Without switches of their own, linked blocks prove no more than the relaxation of the whole.
        if links.any() and not (switches & ~links).any():
            continue
        blocks, link_rows = _blocks(program, links)
        if len(blocks) > 1:
            placed = tuple(Block(binding[block.rows], block.own, block.links) for block in blocks)
            return Decomposition(placed, np.flatnonzero(links), binding[link_rows])
    return None


def _can_bind(program: Program) -> Mask:
    """A limit that the bounds already keep, such as an ample store, ties nothing together."""
    rising, falling = program.matrix.maximum(0), program.matrix.minimum(0)
    most = rising @ program.upper + falling @ program.lower
    least = rising @ program.lower + falling @ program.upper
    kept: Mask = (least >= program.row_lower) & (most <= program.row_upper)
    return ~kept


def _links(program: Program, up_locks: sparse.csr_array, candidates: Mask) -> Mask:
    """The candidates that join several parts, and that can rise without harm to any of them."""
    entries = abs(program.matrix)
    while candidates.any():
        in_a_block = entries @ ~candidates > 0
        links = candidates & (up_locks.T @ in_a_block == 0)
        if (links == candidates).all():
            labels = components(program.matrix[:, ~links])[0]
            rows = np.flatnonzero(in_a_block)
            parts = sparse.csr_array((np.ones(len(rows)), (labels[rows], rows)), (labels.max() + 1, program.height))
            links &= ((parts @ entries) > 0).sum(axis=0) != 1
            if (links == candidates).all():
                break
        candidates = links
    return candidates


def _blocks(program: Program, links: Mask) -> tuple[list[Block], Indices]:
    """No blocks if one would hold most of the program."""
    own = np.flatnonzero(~links)
    entries = program.matrix[:, own]
    row_labels, column_labels = components(entries)
    least = _LEAST_COLUMNS if program.integer.any() else max(_LEAST_COLUMNS, program.width // _MOST_LINEAR_BLOCKS)
    block_of = _bundle(np.bincount(column_labels, minlength=len(own) + program.height), least)
    # A row with no column at all can still be infeasible, so it goes to a block like any other.
    among_links = (np.diff(entries.indptr) == 0) & (np.diff(program.matrix.indptr) > 0)
    row_blocks, column_blocks = np.where(among_links, -1, block_of[row_labels]), block_of[column_labels]
    blocks = []
    is_balanced = np.bincount(column_blocks).max(initial=0) <= _LARGEST_SHARE * program.width
    for block in np.unique(column_blocks) if is_balanced else ():
        rows = np.flatnonzero(row_blocks == block)
        touched = np.unique(program.matrix[rows].indices).astype(np.intp)
        blocks.append(Block(rows, own[column_blocks == block], touched[links[touched]]))
    return blocks, np.flatnonzero(among_links)


def _bundle(sizes: Indices, least: int) -> Indices:
    """A block for each part: a large part has its own, and small ones fill one after the other."""
    large = sizes >= least
    filled = np.cumsum(np.where(large, 0, sizes))
    bundles: Indices = np.where(large, np.cumsum(large) - 1, large.sum() + (filled - 1) // least)
    return np.where(sizes > 0, bundles, 0)
