"""Judgements as they appear in messages."""


def judgement_text(value: float) -> str:
    """A judgement as people write it: `3`, or `1/3`."""
    return f"{value:.3g}" if value >= 1 else f"1/{1 / value:.3g}"
