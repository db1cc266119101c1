"""Random numbers that depend only on the seed and on what they are for, never on what else is drawn."""

import hashlib
import json

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def stream(seed: int, *names: str) -> np.random.Generator:
    """The generator for one thing, such as an item in a period."""
    digest = hashlib.blake2b(json.dumps([seed, *names]).encode(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest))


def stratified(generator: np.random.Generator, count: int) -> Floats:
    """Uniform numbers in random order, one from each of `count` equal slices of [0, 1): a Latin hypercube's column.

    The first is the same for any `count`, so that asking for more scenarios does not change a single draw.
    """
    first = generator.random()
    slices = generator.permutation(count)
    others = slices[slices != int(first * count)]
    return np.concatenate([[first], (others + generator.random(count - 1)) / count])
