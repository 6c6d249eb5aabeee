"""The names of the array types, for annotations."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
