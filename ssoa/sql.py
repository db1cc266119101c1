"""The one place where a name or a text becomes part of a statement."""


def quoted(*parts: str) -> str:
    """An identifier, such as `"history"."orders"`."""
    return ".".join('"' + part.replace('"', '""') + '"' for part in parts)


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
