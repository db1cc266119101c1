"""Keeps a dive from choosing links among which some part finds no source.

With at most four of fourteen links allowed, the relaxation can serve every part from halves of eight, and learns too
late that no four will do. So for each such count, a set of links that does cover every need is kept at hand.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssoa.solver.coupled.layout import NONE, Structure
from ssoa.solver.program import Indices, Mask, Vector

# A search for a cover gives up after this many steps more than the cover may have links.
_PATIENCE = 300


@dataclass(eq=False)
class _Count:
    most: int
    meets: dict[int, int]
    """For each link, a bit for each need that it can meet."""
    needs: int
    cover: set[int] | None = None

    def search(self, on: set[int], off: set[int]) -> set[int] | None:
        steps, chosen, unmet = self.most + _PATIENCE, on & self.meets.keys(), self.needs
        for link in chosen:
            unmet &= ~self.meets[link]
        stack = [(unmet, chosen)] if len(chosen) <= self.most else []
        usable = [(link, meets) for link, meets in self.meets.items() if link not in off]
        while stack and (steps := steps - 1):
            unmet, chosen = stack.pop()
            if not unmet:
                return chosen
            if len(chosen) < self.most:
                ways = [(unmet & ~meets, chosen | {link}) for link, meets in usable if meets & unmet & -unmet]
                stack += sorted(ways, key=lambda way: -way[0].bit_count())
        return None


class Covers:
    def __init__(self, structure: Structure, relaxed: Vector) -> None:
        self._on, self._off = set[int](), set[int]()
        links, program = structure.links, structure.program
        undated = structure.switch[links] & (structure.layout.period[links] == NONE)
        sources = _sources_of_columns(structure)
        opens = sparse.csr_array(
            sparse.diags_array(undated * 1.0) @ structure.governs.multiply(structure.gate) @ sources > 0, dtype=float
        )
        shared = (opens @ opens.T).tocoo()
        inside = shared.data == np.diff(opens.indptr)[shared.col]
        self._below: dict[int, set[int]] = {}
        """For each link, itself and those that are of no use without it."""
        for above, below in zip(links[shared.row[inside]].tolist(), links[shared.col[inside]].tolist(), strict=True):
            self._below.setdefault(above, set()).add(below)
        counted = np.isin(links, program.matrix[structure.link_counts].indices)
        strictly = inside & counted[shared.row] & (shared.data < np.diff(opens.indptr)[shared.row])
        self.upper, self.lower = links[shared.row[strictly]], links[shared.col[strictly]]
        """The counted links that have others below them, and those others."""
        needs = sparse.csr_array(_needs(structure, relaxed) @ sources > 0, dtype=float)
        meeting = sparse.csr_array(opens @ needs.T)
        self._counts: dict[int, list[_Count]] = {}
        for row in structure.link_counts:
            members = program.matrix.indices[program.matrix.indptr[row] : program.matrix.indptr[row + 1]]
            ways = meeting[np.searchsorted(links, members)]
            own = np.flatnonzero(ways.sum(axis=0) >= np.maximum(np.diff(needs.indptr), 1))
            bits = np.packbits(ways[:, own].toarray() > 0, axis=1, bitorder="little")
            meets = {
                int(link): int.from_bytes(each.tobytes(), "little") for link, each in zip(members, bits, strict=True)
            }
            count = _Count(int(min(program.row_upper[row], len(members))), meets, (1 << len(own)) - 1)
            count.cover = count.search(self._on, self._off)
            for link in meets if len(own) and count.cover is not None else ():
                self._counts.setdefault(link, []).append(count)

    def settle(self, links: Indices, on: Mask) -> Mask:
        """Set each link in turn: as asked, or the other way if no cover would be left."""
        return np.array(
            [
                wish if self._set(link, wish) or not self._set(link, not wish) else not wish
                for link, wish in zip(links.tolist(), on.tolist(), strict=True)
            ],
            dtype=bool,
        )

    def _set(self, link: int, is_on: bool) -> bool:
        changed = {link} if is_on else self._below.get(link, {link})
        on, off = (self._on | changed, self._off) if is_on else (self._on - changed, self._off | changed)
        covers = {}
        for count in (count for each in changed for count in self._counts.get(each, ())):
            kept = (count.cover or set()) | (on & count.meets.keys())
            cover = count.search(on, off) if kept & off or len(kept) > count.most else kept
            if cover is None:
                return False
            covers[count] = cover
        for count, cover in covers.items():
            count.cover = cover
        self._on, self._off = on, off
        return True


def _sources_of_columns(structure: Structure) -> sparse.csr_array:
    source = structure.layout.source
    columns = np.flatnonzero(source != NONE)
    return sparse.csr_array((np.ones(len(columns)), (columns, source[columns])), (len(source), source.max() + 2))


def _needs(structure: Structure, relaxed: Vector) -> sparse.csr_array:
    """Sets of columns of which one must be used: a part's main quantities, and those that alone keep a spanning row."""
    program, size = structure.program, structure.layout.size
    used = structure.by_part(np.nan_to_num(relaxed / size)) > 1 / 2
    main = np.flatnonzero((size > 0) & np.append(used, False)[structure.part])
    needs = [sparse.csr_array((np.ones(len(main)), (structure.part[main], main)), (structure.part_count, len(size)))]
    rows = np.flatnonzero(structure.elastic & ~structure.counting)
    for sign, limit in ((1, program.row_upper), (-1, -program.row_lower)):
        helping = (-sign * program.matrix[rows]).maximum(0)
        without = sign * program.matrix[rows] @ relaxed + helping @ relaxed
        is_needed = (without > limit[rows] + structure.step[rows]) & (helping @ (structure.layout.source == NONE) == 0)
        needs.append(helping[np.flatnonzero(is_needed)])
    return sparse.csr_array(sparse.vstack(needs))
