"""Reads what the worker's task `export` has written."""

from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse


def matrix(folder: Path, dtype: type) -> Any:
    starts, columns = (np.fromfile(folder / name, np.int32) for name in ("row_start", "column"))
    values: Any = np.fromfile(folder / "value", dtype)
    return scipy.sparse.csr_array((values, columns, starts), shape=(len(starts) - 1,) * 2)
