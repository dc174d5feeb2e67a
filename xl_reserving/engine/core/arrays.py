"""Array types, and the few array helpers that the whole engine uses."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """`top / bottom`, and `otherwise` where `bottom` is zero."""
    bottom = np.asarray(bottom)
    if np.count_nonzero(bottom) == bottom.size:
        return np.asarray(top / bottom)
    defined = bottom.astype(bool)
    quotient = np.asarray(top / np.where(defined, bottom, np.nan))
    return quotient if math.isnan(otherwise) else np.where(defined, quotient, otherwise)


def any_negative(values: Floats) -> bool:
    """NaN counts too. On a triangle's few values this takes a third of a comparison's time."""
    return values.size > 0 and not values.item(values.argmin()) >= 0


def products_to_end(factors: Floats) -> Floats:
    """Entry k is the product of `factors[k:]`; one entry longer than `factors`, ending in 1."""
    products = np.empty(len(factors) + 1)
    products[-1] = 1.0
    np.multiply.accumulate(factors[::-1], out=products[-2::-1])
    return products


def places(flags: Flags) -> Ints:
    """Where a row of flags is set."""
    return flags.nonzero()[0]
