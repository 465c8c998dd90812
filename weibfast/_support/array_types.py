"""Array types shared by the annotations."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"
