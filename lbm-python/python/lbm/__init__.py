"""A lattice Boltzmann solver for drops and bubbles that carry surfactant.

Read a `Case`. Then either step it in memory as a `Simulation`, or `run` it into a folder, which
`open` reads again later. Every value is in the case's own units.
"""

from ._case import Case, examples
from ._data import Drop, Fields, Picture, Table
from ._errors import CaseError, CaseWarning, Diverged, Error, ResultsError
from ._native import VERSION as __version__
from ._results import Results, open
from ._run import converge, run
from ._simulation import Simulation

__all__ = [
    "Case",
    "CaseError",
    "CaseWarning",
    "Diverged",
    "Drop",
    "Error",
    "Fields",
    "Picture",
    "Results",
    "ResultsError",
    "Simulation",
    "Table",
    "__version__",
    "converge",
    "examples",
    "open",
    "run",
]
