import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

class Jacobian:
    def __init__(
        self,
        first: NDArray[np.intp],
        by_pose: _Floats,
        columns: NDArray[np.intc],
        by_shared: _Floats,
    ) -> None: ...
    def times(self, poses: _Floats, shared: _Floats) -> _Floats: ...
    def add_transposed(self, values: _Floats, poses: _Floats, shared: _Floats) -> None:
        """Add the transpose times `values` to the two parts of a vector."""
    def add_normal(self, bands: _Floats, shared: _Floats) -> None:
        """Add to the two diagonal blocks of the normal matrix."""
    def add_border(self, low: int, high: int, block: _Floats) -> None:
        """Add to the normal matrix's border, for the factors whose first pose is in this range."""

def substitute_forward(factor: _Floats, block: _Floats) -> None:
    """Solve with a stretch of the factor. Five more rows of `block` take what it passes on."""

def substitute_back(factor: _Floats, block: _Floats) -> None:
    """Solve with its transpose. Five more rows of `block` hold the later stretch's solution."""

def banded_inverse(factor: _Floats) -> _Floats:
    """Return the inverse's entries within the band, by Takahashi's recursion."""
