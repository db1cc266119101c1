"""A table that is many files: a folder, or a pattern such as `exports/2026-*.csv`."""

import os
import re
from collections.abc import Collection
from itertools import islice, takewhile
from pathlib import Path

from ssoa.case import limits
from ssoa.case.boundary import Boundary
from ssoa.case.formats.grid import UnreadableError
from ssoa.wording import heading_key

_WILDCARD = re.compile(r"[*?\[]")
_NOT_THE_NAME = re.compile(
    r"(?i)\b(bids?|offers?|quotes?|quotations?|prices?|price ?list|tender|rfq|from|final|angebot|preisliste|offre|"
    r"devis|tarif|oferta|(v|rev) ?\d+|q[1-4]|(19|20)\d\d(\d\d){0,2}(-\d\d){0,2})\b"
)


def files_of(given: str, boundary: Boundary) -> list[Path] | None:
    """The files of a folder or a pattern in their natural order, or None if `given` is neither."""
    fixed = list(takewhile(lambda part: not _WILDCARD.search(part), Path(given).parts))
    pattern = Path(given).parts[len(fixed) :]
    # The folder is admitted before it is listed, so that a confined case learns nothing of what lies outside.
    folder = boundary.admit(Path(*fixed))[0] if pattern else None
    literal = boundary.folder / os.path.expanduser(given)  # noqa: PTH111 (pathlib's raises for an unknown user)
    if folder is None or literal.exists():
        folder, pattern = boundary.admit(given)[0], ("*",)
        if not folder.is_dir():
            return None
    if ".." in pattern or any("**" in part and part != "**" for part in pattern):
        raise UnreadableError.because("After a wildcard, a pattern can have no `..`, and `**` only as a whole folder.")
    found = (path for path in folder.glob(str(Path(*pattern))) if _is_data(path, folder, boundary))
    files = list(islice(found, limits.TABLE_FILES + 1))
    if len(files) > limits.TABLE_FILES:
        raise UnreadableError.because(f"{given!r} has more than {limits.TABLE_FILES:,} files. Join some of them.")
    return sorted(files, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path).casefold()))


def _is_data(path: Path, folder: Path, boundary: Boundary) -> bool:
    is_hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    is_own = path.is_relative_to(boundary.folder / "results") or path.name in ("case.yaml", "case.yml")
    return not (is_hidden or is_own or path.name.lower() in ("thumbs.db", "desktop.ini") or path.is_dir())


def supplier_in(name: str, known: Collection[str]) -> str:
    """The supplier that a file or sheet is named after: `Alder` for `bid_Alder_2027`."""
    words = re.findall(r"[^\W_]+", name)
    runs = {heading_key("".join(words[start:end])) for end in range(len(words) + 1) for start in range(end)}
    if listed := [supplier for supplier in known if heading_key(supplier) in runs]:
        return max(listed, key=len)
    return " ".join(_NOT_THE_NAME.sub(" ", name.replace("_", " ")).split()).strip(" -–") or name
