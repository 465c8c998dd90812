"""An argument, such as the shear or the air density, that may have its own value for each fit of a batch or a map."""

from typing import Any

import numpy as np

from .._fitting.arrays import as_real
from .._results.attributes import labels_of, rows_of
from .._results.fits import Fit, Fits
from .._support.arguments import number
from .._support.array_labels import broadcastable_to, is_data_array
from .._support.array_types import Floats
from .._support.cf_values import true_values


def cells_of(fit: Fit | Fits, given: Any) -> Any:
    """Returns an array with the shape of the fits. It has their labels too if the argument `given` has labels."""
    cells = np.broadcast_to(0, rows_of(fit).shape)
    labels = labels_of(fit)
    return labels.attach(cells) if labels and is_data_array(given) else cells


def matched_to(cells: Any, given: Any, name: str) -> Floats:
    """Returns the argument as numbers that pair with the cells by position. Any labels are matched first."""
    given = broadcastable_to(cells, true_values(given) if is_data_array(given) else given, name)
    shape = np.shape(cells)
    values = as_real(given, name).astype(np.float64) if np.ndim(given) else np.array(number(name, given))
    try:
        np.broadcast_to(values, shape)
    except ValueError:
        raise ValueError(f"{name} has shape {values.shape}; give one number, or an array of shape {shape}") from None
    return values
