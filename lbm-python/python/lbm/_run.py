"""Running a case into a folder, on its own grid or on several."""

import json
import os
from collections.abc import Iterable
from typing import Any

from . import _native
from ._case import Source, as_case
from ._errors import CaseError
from ._report import Reporter
from ._results import Results
from ._values import number, thread_count


def run(
    case: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    quiet: bool = False,
) -> Results:
    """Do what `lbm run` does, and open the results.

    Ctrl-C saves a checkpoint before it raises `KeyboardInterrupt`.

    Args:
        case: A `Case`, or anything that `Case` takes.
        out: The folder for the results; by default, `out/<case name>`.
        threads: Worker threads; by default, one for each CPU that the process may use.
        resume: Go on from the checkpoint in the folder.
        overwrite: Replace the results in the folder. Other files stay.
        quiet: Print nothing, and show no progress.

    Raises:
        CaseError: The folder is in use, or it holds results and neither flag is given.
        Diverged: The state is no longer physical. The folder has the last good one.
        Error: A file cannot be written.
    """
    folder = _folder(out, resume, overwrite)
    case, flags = as_case(case), (bool(resume), bool(overwrite), bool(quiet))
    reporter = Reporter(False if quiet else None, case.warnings)
    try:
        return Results(_native.run(case._native, folder, thread_count(threads), *flags, reporter))
    finally:
        reporter.clear()


def converge(
    case: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    quantity: str | Iterable[str] = (),
    scales: Iterable[float] = (),
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    quiet: bool = False,
) -> dict[str, dict[str, Any]]:
    """Do what `lbm converge` does: run a case on several grids, and extrapolate its results.

    Args:
        case: A `Case` that has `domain.size`, or anything that `Case` takes.
        out: The folder for the results; by default, `out/<case name>_converge`.
        quantity: Columns of the history, or findings; by default, the findings and the report's
            leading columns.
        scales: Three or more factors on the cells along each axis; by default, 0.5, 0.71 and 1.
        threads: Worker threads; by default, one for each CPU that the process may use.
        resume: Go on with the study in the folder, and repeat no finished run.
        overwrite: Replace the results in the folder. Other files stay.
        quiet: Print nothing, and show no progress.

    Returns:
        `converge.json`: under each quantity's name, its `cells`, `values`, `order`,
        `extrapolated`, `uncertainty` and `sound`. Where the values do not converge, `order` and
        `extrapolated` are `None`, and `uncertainty` is their spread.

    Raises:
        CaseError: An argument is bad, or the folder is in use or already holds results.
        Diverged: The run on some grid did. The folder has what the others gave.
        Error: A file cannot be written.
    """
    folder = _folder(out, resume, overwrite)
    names = [quantity] if isinstance(quantity, str) else list(quantity)
    factors = [number("scales", scale) for scale in scales]
    case, flags = as_case(case), (bool(resume), bool(overwrite), bool(quiet))
    reporter = Reporter(False if quiet else None, case.warnings)
    try:
        path = _native.converge(
            case._native, names, factors, folder, thread_count(threads), *flags, reporter
        )
    finally:
        reporter.clear()
    studies: dict[str, dict[str, Any]] = json.loads(path.read_bytes())
    return studies


def _folder(out: str | os.PathLike[str] | None, resume: bool, overwrite: bool) -> str | None:
    if resume and overwrite:
        raise CaseError("give only one of `resume` and `overwrite`")
    folder = None if out is None else os.fspath(out)
    if folder == "":
        raise CaseError("`out` is empty; name a folder")
    return folder
