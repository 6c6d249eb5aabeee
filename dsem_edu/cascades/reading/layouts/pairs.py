"""One cascade a line, as ``node,time node,time``: the form of the public benchmarks.

A line may start with the cascade's name. Otherwise the cascades are numbered from 0.
Some benchmarks swap the two separators, and write ``node time,node time``.
With ``format="pairs"``, nodes and times may alternate with any separators.
"""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from dsem_edu.cascades.reading import limits
from dsem_edu.cascades.reading.job import Job, Places, Records, quoted

_TIME = r"[-+]?\d[\d.]*+(?:[eE][-+]?\d+|-\d\d-\d\d(?:T[\d:.+Z-]++)?)?"
_PAIR = rf"[^\s,;]++,{_TIME}"
_LINE = re.compile(rf"(?:([^\s,;]+?)[:;]?\s+|([^\s,;]+);)?({_PAIR}(?:\s+{_PAIR})*+)")
_SWAPPED = re.compile(r"\d+ \d[\d.]*+(?:, ?\d+ \d[\d.]*+)*+,?")


def fits(text: str, job: Job) -> bool:
    """Whether most of the first lines are such pairs, and some line has several."""
    lines = [line for _, line in islice(_lines(text), 100)]
    found = list(filter(None, map(_LINE.fullmatch, lines)))
    if 2 * len(found) <= len(lines) or all(match[3].count(",") == 1 for match in found):
        return False
    # Under a header, "Ohio 1,5 2,5" is a table with decimal commas, and "a,1 b,2" is CSV.
    named = any(match[1] or match[2] for match in found)
    headless = found[0].string == lines[0] or re.match(rf"{_PAIR}\s", lines[0]) is not None
    return headless or not (named or "," in lines[0] or "\t" in lines[0])


def may_alternate(line: str) -> bool:
    """Whether a line is whole numbers and rising times in turn, with any separators."""
    words = _words(line)
    words = words[len(words) % 2 :]
    if len(words) < 6 or not all(map(str.isdecimal, words[::2])):
        return False
    times = [float(word) for word in words[1::2] if re.fullmatch(r"\d+(\.\d+)?", word)]
    return len(times) == len(words) // 2 and times == sorted(times)


def _words(line: str) -> list[str]:
    return re.findall(r'[^\s,;:"]+', line)


def records(text: str, job: Job) -> Records:
    """Return a record for each pair."""
    ids, numbers, sizes, cells, faults = list[str](), list[int](), [], list[str](), list[str]()
    top = [line for _, line in islice(_lines(text), 100)]
    odd = [line for line in top if len(_words(line)) % 2 and not _LINE.fullmatch(line)]
    seeded = job.format == "pairs" and len(odd) > 0.8 * len(top)
    if seeded:
        job.doubts.append(
            f"The first value of each line, such as {quoted(_words(odd[-1])[0])}, has no time, and "
            "was left out. If it is the first adopter, write its time after it."
        )
    for number, line in _lines(text):
        match = _LINE.fullmatch(line)
        if not match and job.format == "pairs" and len(words := _words(line)[seeded:]) % 2 == 0:
            match = _LINE.fullmatch(" ".join(map("{},{}".format, words[::2], words[1::2])))
        if not match:
            if not ids and "," not in line and line != top[-1] and re.search(r"[^\W\d]", line):
                job.notes.append(f"Line {number} was left out as a title.")
            else:
                faults.append(f"line {number}: {quoted(line)} is not pairs of node,time")
            continue
        row = match[3].replace(",", " ").split()
        ids.append(match[1] or match[2] or str(len(numbers) + len(faults)))
        numbers.append(number)
        sizes.append(len(row) // 2)
        cells += row
        limits.check_rows(len(cells) // 2, "adoptions")
    job.notes.append("Read as one cascade a line, in pairs of node,time.")
    job.decimal = "."
    pair = np.array(cells, dtype=object).reshape(-1, 2)
    cascade, lines = np.repeat(np.array(ids, dtype=object), sizes), np.repeat(numbers, sizes)
    places = Places("line", lines)
    settled = ("cascade", "node")
    return Records(cascade, pair[:, 0], pair[:, 1], places, faults, snap=True, settled=settled)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line's number and text, with the separators the usual way round."""
    for number, match in enumerate(re.finditer(r"(?m)^.*", text), start=1):
        line = match[0].rstrip(", \t").strip()  # A spreadsheet pads short lines.
        if line[:1] == '"':  # A spreadsheet saved the line as one cell, or a cell for each pair.
            line = re.sub(r'"[,;\t]*"?', " ", line).strip()
        if _SWAPPED.fullmatch(line):
            line = line.replace(", ", ",").translate(str.maketrans(" ,", ", ")).strip()
        if line and not (line.startswith(("#", "```", "sep=")) and not _LINE.fullmatch(line)):
            yield number, line
