"""Turn cells of any type into the text that was typed."""

import datetime
import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

_PADDING = " \t\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_SPACES = str.maketrans("\xa0\u2007\u2009\u202f", "    ", "\u200b\u2060")
_MATLAB = re.compile(r"\d\.(\d{6,18})e\+(\d{2,3})", re.IGNORECASE)  # NumPy's savetxt does the same.


def cell_text(cell: Any) -> str:
    """Return a cell as it was typed, less the spaces around it. A missing value is ``""``."""
    if isinstance(cell, str):
        cell = cell.strip(_PADDING)
        if "+" in cell and (number := _MATLAB.fullmatch(cell)):
            exact = len(number[1].rstrip("0")) <= int(number[2]) <= len(number[1])
            return str(int(Decimal(cell))) if exact else cell
        return cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_SPACES))
    if cell is None or pd.isna(cell) is True:
        return ""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))  # One missing value makes pandas turn the id 7 into 7.0.
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, bytes):
        return cell_text(cell.decode("utf-8", "backslashreplace"))
    return str(cell)


def distinct(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return codes and texts such that ``texts[codes]`` is the text of every cell.

    Real columns repeat themselves, so that work on the distinct texts alone saves most of it.
    """
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    return codes, np.array([cell_text(value) for value in values], dtype=object)


def texts_of(cells: Any) -> np.ndarray:
    """Return the text of every cell."""
    codes, texts = distinct(cells)
    return texts[codes]


def numbered(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """Do as `distinct`, but give cells that differ only in their padding the same code."""
    codes, texts = distinct(cells)
    merged, texts = pd.factorize(texts)
    return merged[codes], texts


def combined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return one code, from 0, for each pair of codes."""
    return pd.factorize(first.astype(np.int64) * (second.max(initial=0) + 1) + second)[0]


def varies_within(groups: np.ndarray, codes: np.ndarray) -> bool:
    """Whether two rows of one group have different codes."""
    return len(pd.unique(combined(groups, codes))) > len(pd.unique(groups))
