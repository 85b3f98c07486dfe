"""Array types, and the seeding that makes results independent of order."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from fleetlife.identifiers import folded_tail

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

CHANCE_ROUNDING = 1e-6  # how far rounding may have moved a chance


def generator_for(seed: int, *names: str) -> np.random.Generator:
    """A stream of its own for each name, so that one aircraft's numbers do not depend on which others ran.

    Names are folded, so the numbers do not depend on their spelling either.
    """
    digest = hashlib.sha256(repr(tuple(map(folded_tail, names))).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16])])
