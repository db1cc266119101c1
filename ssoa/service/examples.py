"""The example cases that come with ssoa. It loads nothing heavy, because `ssoa --help` lists them."""

from importlib.resources import files
from pathlib import Path

from ssoa.errors import InputError

EXAMPLES = {
    folder.name: folder for folder in sorted(Path(str(files("ssoa.data"))).iterdir()) if (folder / "case.yaml").exists()
}


def example_named(name: str) -> Path:
    if name not in EXAMPLES:
        raise InputError(f"There is no example called {name!r}. Choose from {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


def describe_example(name: str) -> str:
    """The first line of its settings says what it is."""
    return (EXAMPLES[name] / "case.yaml").read_text(encoding="utf-8").splitlines()[0].lstrip("# ")


def copy_example(example: Path, folder: Path) -> Path:
    for file in [*example.iterdir(), *example.glob("bids/*/*")]:
        if file.is_file():
            copy = folder / file.relative_to(example)
            copy.parent.mkdir(parents=True, exist_ok=True)
            # Not a copy with its permissions: an installed file may be read-only.
            copy.write_bytes(file.read_bytes())
    return folder
