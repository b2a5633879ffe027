"""Array types, and the one vector operation that everything needs."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def lengths(vectors: Floats) -> Floats:
    """The length of each `[east, north]` vector along the last axis."""
    return np.hypot(vectors[..., 0], vectors[..., 1])
