"""List every file in a folder or a zip file, and in the zip files that those hold."""

import contextlib
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from pathlib import Path, PurePosixPath

from dsem_edu.grading.platforms import Label

LARGEST = 200 * 2**20  # bytes; a lesson has under a hundredth of that
DEEPEST = 3  # zip files, one inside another
_BROKEN = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class File:
    """A file that was handed in. It is read only when it is needed."""

    path: PurePosixPath  # from the top of the submissions, through any zip file
    load: Callable[[], bytes]
    label: Label | None = None  # of the file, or of the folder or zip file that holds it

    @property
    def is_notebook(self) -> bool:
        return self.path.name.lower().endswith((".ipynb", ".ipynb.txt", ".ipynb.json"))

    def read(self) -> bytes:
        """Return its content, or raise OSError."""
        try:
            data = self.load()
        except _BROKEN as error:
            raise OSError(getattr(error, "strerror", None) or str(error)) from error
        if len(data) > LARGEST:
            raise OSError(f"It is larger than {LARGEST // 2**20} MB")
        return data


def listed(source: Path) -> list[File]:
    """Return the files of a folder or a zip file, or else the one notebook."""
    if source.is_dir():
        return list(_folder(source))
    if source.suffix == ".ipynb":
        return [File(PurePosixPath(source.name), source.read_bytes)]
    try:
        return _members(source, PurePosixPath(), DEEPEST)
    except _BROKEN as error:
        raise ValueError(f"{source} is neither a folder nor a zip file. {error}.") from error


def is_litter(name: str) -> bool:
    """Say whether a file or folder is one that a program left, and not a student."""
    return name.startswith(".") or name in ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")


def _folder(root: Path) -> Iterator[File]:
    def load(path: Path) -> bytes:
        if not path.is_file():  # Reading a pipe would never end.
            raise OSError("It is not an ordinary file")
        with path.open("rb") as file:
            return file.read(min(path.stat().st_size, LARGEST + 1))

    for top in sorted(root.iterdir()):
        paths = [top]
        if top.is_dir():
            paths = []
            for folder, folders, names in os.walk(top):
                # A virtual environment holds thousands of files that are not the student's.
                is_environment = "pyvenv.cfg" in names
                folders[:] = [] if is_environment else [f for f in folders if not is_litter(f)]
                paths += [Path(folder, name) for name in names]
        for path in sorted(paths):
            if not is_litter(path.name) and not is_litter(top.name):
                file = File(PurePosixPath(*path.relative_to(root).parts), partial(load, path))
                yield from _unpacked(file, DEEPEST, path if path.is_file() else None)


def _members(archive: bytes | Path, prefix: PurePosixPath, depth: int) -> list[File]:
    def opened() -> zipfile.ZipFile:
        return zipfile.ZipFile(BytesIO(archive) if isinstance(archive, bytes) else archive)

    def load(member: zipfile.ZipInfo) -> bytes:
        with opened() as zipped, zipped.open(member) as file:
            return file.read(LARGEST + 1)

    with opened() as zipped:
        named = [(_path(member), member) for member in zipped.filelist]
    return [
        file
        for path, member in sorted(named, key=lambda pair: pair[0])
        if path.parts and not member.is_dir() and not any(map(is_litter, path.parts))
        for file in _unpacked(File(prefix / path, partial(load, member)), depth - 1)
    ]


def _path(member: zipfile.ZipInfo) -> PurePosixPath:
    name = member.filename
    with contextlib.suppress(UnicodeError):  # Many programs write UTF-8 without saying so.
        name = name.encode("cp437").decode("utf-8")
    return PurePosixPath(name.replace("\\", "/").lstrip("/"))


def _unpacked(file: File, depth: int, on_disk: Path | None = None) -> list[File]:
    if depth and file.path.suffix.lower() == ".zip":
        with contextlib.suppress(*_BROKEN):  # It then stays, and is reported as not unpacked.
            return _members(on_disk or file.read(), file.path, depth) or [file]
    return [file]
