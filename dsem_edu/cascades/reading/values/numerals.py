"""Read numbers with either decimal mark, and with marks between the thousands."""

import re
from collections.abc import Callable

import numpy as np

from dsem_edu.cascades.reading.job import Job, quoted

_PLAIN = str.maketrans("０１２３４５６７８９．，－−\xa0\u202f\u2009'’", "0123456789.,--     ")
_DOTTED_YEAR = re.compile(r"1\.[5-9]\d\d|2\.0\d\d|0")
_RESPELT = re.compile(r"-?\d{1,8}(?:(?: \d{3}){1,2}|\.00?|(?:\.\d+)?[eE]\+?0?[0-7])?", re.ASCII)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} ]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_number(text: str) -> bool:
    """Whether the text is a number in either style."""
    return any(style.fullmatch(text.translate(_PLAIN)) for style in _STYLES.values())


def plain_whole(text: str) -> str:
    """Respell a small whole number such as 2.001e+03, 2001.0 or 2 001. Other text stays."""
    if text.isascii() and text.isdecimal():
        return text
    plain = text.translate(_PLAIN)
    if _RESPELT.fullmatch(plain) and (value := float(plain.replace(" ", ""))).is_integer():
        return str(int(value))
    return text


def parse_numbers(texts: np.ndarray, job: Job, place: Callable[[int], str]) -> np.ndarray:
    """Return the number in each text, or NaN. One decimal mark holds for them all."""
    filled = texts != ""
    values = np.full(len(texts), np.nan)
    # 1.987 may be over a thousand where semicolons part the cells, or where all look like years.
    doubtful = job.decimal is None and (
        job.separator == ";"
        or (filled.sum() > 3 and all(map(_DOTTED_YEAR.fullmatch, texts[filled])))
    )
    if job.decimal != "," and not doubtful and "_" not in "".join(texts):
        try:
            values[filled] = texts[filled].astype(float)
            return np.where(np.isfinite(values), values, np.nan)
        except ValueError:
            pass
    plain = [
        text if text.isascii() and "'" not in text else text.translate(_PLAIN) for text in texts
    ]
    fits = {
        mark: np.array([style.fullmatch(text) is not None for text in plain])
        for mark, style in _STYLES.items()
    }
    mark = job.decimal or ("," if fits[","].sum() > fits["."].sum() else ".")
    if job.decimal is None and np.array_equal(fits["."], fits[","]):  # Nothing tells them apart.
        for i in np.flatnonzero(fits["."]).tolist():
            if "," in plain[i] or (doubtful and "." in plain[i]):
                raise ValueError(
                    f"On {place(i)}, the mark in {quoted(texts[i])} may start the decimals or part "
                    "the thousands. Pass the file's decimal mark, decimal=',' or decimal='.'."
                )
    thousands = "," if mark == "." else "."
    values[fits[mark]] = [
        float(plain[i].replace(" ", "").replace(thousands, "").replace(",", "."))
        for i in np.flatnonzero(fits[mark])
    ]
    return np.where(np.isfinite(values), values, np.nan)
