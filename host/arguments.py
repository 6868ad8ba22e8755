"""Checks of what a Python caller passes in, so that a slip is named where it is made."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.native.errors import AibonavError


def require(name: str, value: object, kind: type, maker: str) -> None:
    """`maker` says where one of that kind comes from."""
    if not isinstance(value, kind):
        raise AibonavError(
            f"{name} must be of type {kind.__name__}, not {type(value).__name__}; use {maker}"
        )


def as_numbers(name: str, values: ArrayLike) -> NDArray:
    """Return an array of real numbers; one that already is such is not copied."""
    try:
        array = np.asarray(values)
        return array if array.dtype.kind in "biuf" else np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise AibonavError(f"{name} must be numbers, in rows of one length") from None
