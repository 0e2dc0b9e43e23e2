"""Room on the heap for an analysis's arrays, so that the next analysis finds its pages still there.

An analysis makes some megabytes of small arrays. When they are freed, glibc returns the top of its heap to the system,
and the next analysis spends half its time on page faults. One live block above a free stretch prevents that, and
changes no setting of the allocator. The stretch is ordinary free memory, and is not resident until it is used.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

__all__ = ["reserve_workspace"]

# A block of this size comes from the heap, since it is below the least size that glibc maps on its own.
_BLOCK, _SIZE = 2**16, 2**26


@cache
def reserve_workspace() -> NDArray[np.uint8]:
    """Claims the stretch at the first call, and keeps only its highest block."""
    blocks = [np.empty(_BLOCK, np.uint8) for _ in range(_SIZE // _BLOCK)]
    return max(blocks, key=lambda block: block.ctypes.data)
