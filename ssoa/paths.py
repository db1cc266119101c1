"""Places to write to, as users type them."""

import os
import re
from pathlib import Path

from ssoa.errors import InputError

# One slash is enough, because a Path keeps no more of `s3://`. A single letter is a drive on Windows.
_ADDRESS = re.compile(r"([a-z][a-z0-9+.-]+):([/\\]|$)", re.IGNORECASE)


def local_path(typed: str | os.PathLike[str]) -> Path:
    """Refuses an address such as `s3://plans`, which would otherwise become a folder called `s3:`."""
    if address := _ADDRESS.match(os.fspath(typed)):
        raise InputError(
            f"ssoa writes only to this machine's folders, and {address[1]}:// is an address. "
            "Name a local or mounted folder, and copy the results from there."
        )
    return Path(typed)
