"""Real data sets: one that ships with the course, and two that are downloaded on request."""

import os
from importlib import resources
from pathlib import Path

from dsem_edu.cascades.datasets.memetracker import load_memetracker
from dsem_edu.cascades.datasets.policies import load_policies
from dsem_edu.cascades.reading import read_cascades
from dsem_edu.cascades.records import Cascades

__all__ = ["load"]

_NAMES = ("browsers", "memetracker", "policies")


def load(
    name: str,
    *,
    topic: str | None = None,
    path: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Cascades:
    """Load a data set by name. Its times are dates.

    Parameters
    ----------
    name : {"browsers", "memetracker", "policies"}
        ``"browsers"``: when 17 browsers and runtimes first supported each web feature, from MDN.
        It needs no network. ``"memetracker"``: when news sites mentioned each phrase, from SNAP's
        large archive, which the paper uses. ``"policies"``: when US states adopted each policy
        (SPID). Downloads are kept in the user's cache folder, or in ``$DSEM_EDU_CACHE``.
    topic : str, optional
        MemeTracker's topic, such as ``"Kim Jong-un"``. Capitals and punctuation do not matter.
        If no topic or several match, the error lists them.
    path : path, optional
        A copy on disk, read in place of a download: the archive or one topic's file for
        ``"memetracker"``, and ``policies.RData`` or its adoptions as CSV for ``"policies"``.
    progress : bool
        Whether a download shows a progress bar.

    Returns
    -------
    Cascades

    Examples
    --------
    >>> load("browsers").nodes[:4]
    ('Bun', 'Chrome', 'Chrome Android', 'Deno')
    """
    key = str(name).strip().lower()
    if key not in _NAMES:
        raise ValueError(
            f"There is no data set {name!r}. Choose from {', '.join(map(repr, _NAMES))}, "
            "or read a file of your own with read_cascades."
        )
    if topic is not None and key != "memetracker":
        raise ValueError("topic= applies to 'memetracker' only. Leave it out.")
    if key == "browsers":
        if path is not None:
            raise ValueError("The browser data ships with the package. Leave path= out.")
        shipped = resources.files(__name__) / "browsers" / "adoptions.csv.gz"
        return read_cascades(shipped.read_bytes())
    copy = None if path is None else Path(path).expanduser()
    if copy is not None and not copy.is_file():
        raise FileNotFoundError(f"There is no file {copy.absolute()}. Check path=.")
    if key == "policies":
        return load_policies(copy, progress)
    return load_memetracker(topic, copy, progress)
