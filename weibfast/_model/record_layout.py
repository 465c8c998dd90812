"""The layout of the core's output: one row of doubles for each fit."""

import math

from .._support.errors import STATUSES

FIELDS = (
    "shape",
    "scale",
    "threshold",
    "se_shape",
    "se_scale",
    "se_threshold",
    "cor_shape_scale",
    "cor_shape_threshold",
    "cor_scale_threshold",
    "loglik",
    "objective",
    "n",
    "n_calm",
    "n_missing",
    "iterations",
    "status",
    "stray",
)
ERRORS, CORRELATIONS = 3, 6
LOGLIK, OBJECTIVE, N, N_CALM, N_MISSING, ITERATIONS, STATUS, STRAY = range(9, len(FIELDS))


def failed_record(status: str) -> list[float]:
    record = [math.nan] * N + [0.0] * (len(FIELDS) - N)
    record[STATUS] = float(STATUSES.index(status))
    return record
