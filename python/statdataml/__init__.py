"""Move pandas and NumPy data to R and back, exactly, through StatDataML.

>>> import pandas as pd, statdataml
>>> statdataml.write(pd.DataFrame({"x": [0.1, 0.2]}), "x.sdml")
>>> statdataml.read("x.sdml")["x"].tolist()
[0.1, 0.2]
"""

from ._checking import Outline, Problem, inspect, validate
from ._chunks import Chunks, read_chunks
from ._containers import Array, Dict, List, MaskedArray
from ._core import VERSION
from ._dask import read_dask
from ._errors import Error, LossWarning
from ._node import Node
from ._reading import read
from ._writing import append, write

__version__ = VERSION

__all__ = [
    "Array",
    "Chunks",
    "Dict",
    "Error",
    "List",
    "LossWarning",
    "MaskedArray",
    "Node",
    "Outline",
    "Problem",
    "append",
    "inspect",
    "read",
    "read_chunks",
    "read_dask",
    "validate",
    "write",
]
