"""The type of the package's arrays, and the conversion to it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

Array = NDArray[np.float64]


def as_floats(matrix: Any) -> Any:
    """Return a dense or sparse array as floats, since products of bools or small integers wrap."""
    return matrix.astype(float, copy=False) if issparse(matrix) else np.asarray(matrix, dtype=float)
