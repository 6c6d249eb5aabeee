"""One topic from SNAP's archive of MemeTracker cascades.

The archive is read as a stream. A member's name is only ever compared, never used as a path.
"""

import gzip
import re
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from dsem_edu.cascades.datasets.downloads import fetch
from dsem_edu.cascades.reading import limits, read_cascades
from dsem_edu.cascades.reading.files import sources
from dsem_edu.cascades.reading.job import listed
from dsem_edu.cascades.records import Cascades

URL = (
    "https://snap.stanford.edu/infopath/"
    "memes-w5-all-2011-03-2012-02-n5000-call-nc10-cl2-cascades-keywords.tgz"
)
_MEMBER = re.compile(r"(?:.*/)?[^./][^/]*-keywords-in-body-(.+)-cascades\.txt")


def load_memetracker(topic: str | None, copy: Path | None, progress: bool) -> Cascades:
    """Return a topic's cascades, with Unix hours turned into dates."""
    if copy is not None and not _is_archive(copy):
        data = sources.content(copy)
        note = f"Read the whole of {copy.name}, whatever its topic."
    else:
        if not isinstance(topic, str) or not _words(topic):
            raise ValueError("Say which topic to load, such as topic='Kim Jong-un'.")
        archive = copy or fetch(URL, progress=progress, verify=_verify)
        keywords, data = _find(topic, archive)
        note = f"The topic's keywords are {keywords!r}."
    # Nobody can correct SNAP's files, so a stray byte or line is shown and does not stop the rest.
    if isinstance(data, bytes):
        data = data.decode("utf-8", "backslashreplace").encode("utf-8")
    read = read_cascades(data, format="snap", unit="hour", bad_rows="skip")
    read.notes = (note, *read.notes)
    return read


def _find(topic: str, archive: Path) -> tuple[str, bytes | str]:
    """Return the keywords and the content of the one member that best matches the topic."""
    scores: dict[str, int] = {}
    best, size, data = 0, 0, b""
    for member, file in _members(archive):
        if named := _MEMBER.fullmatch(member.name):
            scores[named[1]] = _score(topic, named[1])
            if scores[named[1]] > best:
                best, size = scores[named[1]], member.size
                with _whole(archive):
                    data = file.read() if size <= limits.MAX_BYTES else b""
    if not scores:
        raise ValueError(f"{archive} holds no topics. It is not SNAP's archive of cascades.")
    matches = [keywords for keywords, score in scores.items() if score == best]
    if best == 0 or len(matches) > 1:
        lines = "".join(f"\n  {keywords}" for keywords in sorted(matches)[:200])
        problem = "Several topics match" if best else "No topic matches"
        raise ValueError(f"{problem} {listed([topic])}. Pass one of these as topic=:{lines}")
    limits.check_bytes(size)
    return matches[0], data


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _score(topic: str, keywords: str) -> int:
    """Rank a match: the same words, a run of the keywords, or one's words among the other's."""
    asked, offered = _words(topic), _words(keywords)
    ends = range(len(offered) + 1)
    runs = {"".join(offered[i:j]) for i in ends for j in ends}
    if "".join(asked) == "".join(offered):
        return 4
    if "".join(asked) in runs:
        return 3
    if set(asked) <= set(offered):
        return 2
    return int(bool(offered) and set(offered) <= set(asked))


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        compressed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if compressed else path.open("rb")


def _is_archive(path: Path) -> bool:
    with _whole(path), _open(path) as file:
        return file.read(262)[257:] == b"ustar"


def _members(archive: Path) -> Iterator[tuple[tarfile.TarInfo, IO[bytes]]]:
    """Yield each ordinary file in turn, and then check that the archive ends as it should."""
    with _whole(archive), _open(archive) as stream:
        with tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 16) as tar:
            for member in tar:
                if member.isfile() and (file := tar.extractfile(member)):
                    yield member, file
        while stream.read(1 << 20):  # gzip keeps its own checksum at the very end.
            pass


def _verify(archive: Path) -> None:
    if not sum(1 for _ in _members(archive)):
        raise ValueError(f"{archive} holds no files.")


@contextmanager
def _whole(archive: Path) -> Iterator[None]:
    """Turn any sign of damage, while the block reads the archive, into one error."""
    try:
        yield
    except (*sources.DAMAGED, tarfile.TarError):
        message = f"{archive} is cut short or damaged. Delete it, and get a new copy."
        raise ValueError(message) from None
