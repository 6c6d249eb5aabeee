"""Fixtures that every test may use."""

import os
from pathlib import Path

import pytest


class OutsideData:
    """A folder that skips the test which asks it for a file that it lacks."""

    def __init__(self, folder):
        self.folder = folder

    def __truediv__(self, name):
        if not (self.folder / name).is_file():
            pytest.skip(f"{name} is not in DSEM_TEST_DATA: see docs/testing.md")
        return self.folder / name


@pytest.fixture(scope="session")
def outside_data():
    """The folder of data sets that the project may test on but does not ship."""
    folder = os.environ.get("DSEM_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set DSEM_TEST_DATA to the folder of outside data sets: see docs/testing.md")
    return OutsideData(Path(folder).resolve())


# The sizes of the lessons' longest demonstrations, and smaller ones. nbval runs the full sizes.
SMALLER = {
    "np.eye(64) - A": "np.eye(16) - A",  # the size of a Study
    "RESAMPLES = 20": "RESAMPLES = 2",
    "SHUFFLES = 9": "SHUFFLES = 2",
    "edge_stability(repeats=50": "edge_stability(repeats=5",
}


@pytest.fixture(scope="session")
def shrink():
    """Return a function that makes lessons quick, for tests that read none of their figures.

    It takes a MonkeyPatch, and returns a function from a cell's source to its smaller form.
    A Study then has 16 nodes. It checks every run's arguments, but runs each method only once.
    """
    from dsem_edu.experiments import Study

    curves, measure = {}, Study._measure

    def measure_once(study, setting):
        kind = study.preset, setting.method
        if kind not in curves:
            curves[kind] = measure(study, setting)
        return curves[kind]

    def smaller(source):
        for size, less in SMALLER.items():
            source = source.replace(size, less)
        return source

    def shrink(patch):
        patch.setitem(Study.__init__.__kwdefaults__, "N", 16)
        patch.setattr(Study, "_measure", measure_once)
        return smaller

    return shrink
