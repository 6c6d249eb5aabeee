"""Install the course as a user would, away from the checkout. This needs a package index."""

import csv
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import nbformat
import pytest
from uv import find_uv_bin

ROOT = Path(__file__).resolve().parents[2]
LESSONS = sorted(path.name for path in ROOT.glob("notebooks/*.ipynb"))


def call(*command, cwd):
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("DSEM_", "GIT_DIR", "GIT_INDEX", "JUPYTER", "MPLB", "PYTHON"))
    }
    environment["JUPYTER_DATA_DIR"] = str(cwd / ".jupyter")  # Hide the user's own kernels.
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """A folder with the sdist, and the wheel that was built from it."""
    folder = tmp_path_factory.mktemp("dist")
    call(find_uv_bin(), "build", "--python", sys.executable, "-o", folder, ROOT, cwd=folder)
    return folder


@pytest.fixture
def wheel(dist):
    (path,) = dist.glob("*.whl")
    return path


@pytest.fixture
def git_url(dist, tmp_path):
    """A repository of the sdist's files, which has this tree's uncommitted changes too."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    (sdist,) = dist.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path / "remote")
    (repository,) = (tmp_path / "remote").iterdir()
    (repository / "PKG-INFO").unlink()
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        call(*git, *arguments, cwd=repository)
    return f"git+{repository.as_uri()}"


def test_the_wheel_carries_the_lessons_and_the_data_and_no_litter(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    for pattern in ("notebooks/*.ipynb", "notebooks/solutions/*.md", "docs/*.md"):
        wanted = {f"dsem_edu/_course/{p.relative_to(ROOT).as_posix()}" for p in ROOT.glob(pattern)}
        assert wanted
        assert wanted <= names
    for name in ("adoptions.csv.gz", "LICENSE"):
        assert f"dsem_edu/cascades/datasets/browsers/{name}" in names
    assert [name for name in names if not name.startswith("dsem_edu") or "/." in name] == []


def test_a_git_url_installs_the_same_files_as_the_wheel(git_url, wheel, tmp_path):
    target = tmp_path / "target"
    options = ["--python", sys.executable, "--no-deps", "--target", target]
    call(find_uv_bin(), "pip", "install", *options, git_url, cwd=tmp_path)
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/RECORD")]
        assert [name for name in names if (target / name).read_bytes() != archive.read(name)] == []


def test_a_plain_install_runs_the_first_lesson_and_tracks_a_file(wheel, tmp_path):
    home, venv = tmp_path / "home", tmp_path / "venv"
    home.mkdir()
    call(find_uv_bin(), "venv", "--python", sys.executable, venv, cwd=home)
    call(find_uv_bin(), "pip", "install", "--python", venv, wheel, cwd=home)
    programs = venv / ("Scripts" if sys.platform == "win32" else "bin")

    some = "d.datasets.load('browsers').to_frame().head(5000)"
    code = f"import dsem_edu as d; {some}.to_csv('b.csv', index=0)"
    call(programs / "python", "-c", f"{code}; assert 'site-packages' in d.__file__", cwd=home)
    call(programs / "dsem-edu", "track", "b.csv", "--interval=1Y", "--out=network", cwd=home)
    with (home / "network" / "edges.csv").open(encoding="utf-8-sig", newline="") as file:
        assert ("Chrome", "Edge") in {
            (row["source"], row["target"]) for row in csv.DictReader(file)
        }

    call(programs / "dsem-edu", "lab", "--no-launch", cwd=home)
    lessons = sorted(home.glob("dsem-lessons/*.ipynb"))
    assert [path.name for path in lessons] == LESSONS
    call(programs / "jupyter-execute", "--output=ran", lessons[0], cwd=home)
    ran = nbformat.read(lessons[0].with_name("ran.ipynb"), as_version=4)
    outputs = [output for cell in ran.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    # Stored lessons have no live widget, so this one is from the new run.
    assert any("application/vnd.jupyter.widget-view+json" in o.get("data", {}) for o in outputs)
    assert call(programs / "jupyter-lab", "--version", cwd=home).startswith("4.")
