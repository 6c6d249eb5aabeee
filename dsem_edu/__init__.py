"""Track a hidden, changing network from the times at which its nodes adopt things.

The model and its first four solvers are from B. Baingana, G. Mateos and G. B. Giannakis,
"Dynamic Structural Equation Models for Social Network Topology Inference", arXiv:1309.6683.
Its journal version is "Proximal-Gradient Algorithms for Tracking Cascades over Social Networks",
IEEE Journal of Selected Topics in Signal Processing, August 2014.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dsem_edu.metrics import average_precision, mse, precision, recall, relative_error
from dsem_edu.significance.edges import significant_edges
from dsem_edu.synthetic import simulate
from dsem_edu.tracking import Tracker, track

if TYPE_CHECKING:
    from dsem_edu.cascades import datasets
    from dsem_edu.cascades.reading import read_cascades
    from dsem_edu.cascades.tracking import track_cascades

__version__ = "0.2.0"

__all__ = [
    "Tracker",
    "average_precision",
    "datasets",
    "mse",
    "precision",
    "read_cascades",
    "recall",
    "relative_error",
    "significant_edges",
    "simulate",
    "track",
    "track_cascades",
]


def __getattr__(name: str) -> Any:
    """Import the names that need pandas on first use, so that the solvers load quickly."""
    if name == "datasets":
        return import_module("dsem_edu.cascades.datasets")
    homes = {
        "read_cascades": "dsem_edu.cascades.reading",
        "track_cascades": "dsem_edu.cascades.tracking",
    }
    if name in homes:
        return getattr(import_module(homes[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
