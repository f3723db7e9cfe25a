"""Array types. Comments give shapes in S scenarios, N products, M machines, R routes, T periods."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bytes = NDArray[np.int8]
Indices = NDArray[np.uint32]  # unsigned, so that a kernel skips the test for a negative index
Flags = NDArray[np.bool_]
