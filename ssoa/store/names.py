"""The names of all that ssoa reads or writes in a results folder. Whatever else is there is the user's."""

import hashlib

DATABASE = "ssoa.duckdb"
REPORT = "report.html"
WORKBOOK = "orders.xlsx"
EVENTS_FILE = "openlineage.jsonl"
CACHE = "cache"
WHAT_IFS = "what-if"
SET_ASIDE = "set-aside"
APPROVED = "approved"
TENDER = "tender"
WORKBOOK_HASH = ".orders.sha256"
LOCK = ".publish.lock"
WAITING = ".unrecorded"
UNFINISHED = ".unfinished-"

OUR_NAMES = (
    *(EVENTS_FILE, CACHE, WHAT_IFS, SET_ASIDE, APPROVED, TENDER, WORKBOOK_HASH, LOCK, WAITING),
    *(name.replace(".", "*.") for name in (REPORT, WORKBOOK)),
    *(f"{name}*" for name in (DATABASE, UNFINISHED)),
)
"""As patterns, which also match the database's log, and copies of a document that were kept."""


def safe_name(text: str, most: int = 60) -> str:
    """A user's text as part of a file's name."""
    return "".join(letter if letter.isalnum() or letter in "-_" else "-" for letter in text)[:most]


def distinct_name(text: str) -> str:
    """A safe name that no other text has, even on a file system that ignores case."""
    safe = safe_name(text)
    return safe if safe == text.lower() else f"{safe}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
