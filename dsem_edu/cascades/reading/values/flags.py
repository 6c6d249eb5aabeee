"""Read a column as yes and no: 0 and 1, true and false, or numbers beside a threshold."""

import re
from typing import Any

import numpy as np

from dsem_edu.cascades.reading.job import Job
from dsem_edu.cascades.reading.values.cells import distinct
from dsem_edu.cascades.reading.values.footnotes import unmarked
from dsem_edu.cascades.reading.values.never import CODE, is_blank, is_named
from dsem_edu.cascades.reading.values.numerals import parse_numbers, plain_whole

YES, NO, MISSING, UNREADABLE = 1, 0, -1, -2

# A spreadsheet writes true and false in its own language.
_YES = re.compile(r"1(?:[.,]0+)?|true|t|yes|y|x|✓|adopted|wahr|vrai|verdadero|ja|oui|sí|si")
_NO = re.compile(r"0(?:[.,]0+)?|false|f|no|n|not adopted|falsch|faux|falso|nein|non")


def flag(text: str, job: Job) -> int:
    """Return YES, NO, MISSING or UNREADABLE."""
    word = plain_whole(unmarked(text)).lower()
    if _YES.fullmatch(word):
        return YES
    if _NO.fullmatch(word):
        return NO
    return MISSING if is_blank(text, job) or CODE.fullmatch(word) else UNREADABLE


def flags_of(cells: Any, job: Job) -> np.ndarray:
    """Return what each cell says. In a column with no NO in it, a blank is a NO."""
    codes, texts = distinct(cells)
    said = np.array([flag(text, job) for text in texts], dtype=np.int8)
    if NO not in said:
        said[texts == ""] = NO
    return said[codes]


def answers(cells: Any, job: Job) -> np.ndarray:
    """Do as `flags_of` for a panel's values, given a threshold or the value for "not yet"."""
    if job.threshold is None and not (job.adopted and job.never):
        return flags_of(cells, job)
    codes, texts = distinct(cells)
    said = np.array([NO if is_named(text, job) else flag(text, job) for text in texts])
    if job.threshold is None:
        return np.where(said == UNREADABLE, YES, said)[codes]
    plain = np.array(["" if is_blank(text, job) else unmarked(text) for text in texts], object)
    levels = parse_numbers(plain, job, lambda _: "one row")
    levels = np.where(np.isnan(levels) & (said >= NO), said, levels)  # Yes and no are 1 and 0.
    top = np.unique(levels[~np.isnan(levels)])[-2:]
    if len(top) == 2 and top[1] > 10 * top[0] > 0 and CODE.fullmatch(code := f"{top[1]:.0f}"):
        job.doubts.append(f"If the value {code} stands for a missing one, pass never={code}.")
    return np.where(np.isnan(levels), said, levels >= job.threshold)[codes]


def as_flags(cells: Any, job: Job) -> np.ndarray | None:
    """Do as `flags_of` if the column is one of yes and no, a few slips aside."""
    if sum(flag(text, job) == UNREADABLE for text in distinct(cells[:200])[1]) > 2:
        return None
    said = flags_of(cells, job)
    yes, no, slips = (np.count_nonzero(said == kind) for kind in (YES, NO, UNREADABLE))
    if not yes and not (no and any(flag(text, job) == NO for text in distinct(cells)[1])):
        return None
    return said if not slips or (4 * slips <= yes and 20 * slips <= yes + no) else None
