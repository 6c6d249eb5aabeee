"""Write a network's edges for spreadsheets and for Gephi."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, TextIO
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd

from dsem_edu.cascades.records.timeline import as_typed

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_csv(table: pd.DataFrame, path: str | Path, spreadsheet: bool, overwrite: bool) -> Path:
    """Write a table. For a spreadsheet, mark it as UTF-8 and keep its names from being formulas."""
    table = table.copy()
    if "time" in table and table["time"].dtype.kind == "f":  # The year 1700, not 1700.0.
        table["time"] = table["time"].map({t: as_typed(float(t)) for t in table["time"].unique()})
    if spreadsheet:
        for column in table.columns.intersection(["source", "target", "node"]):
            names = table[column].unique()
            table[column] = table[column].map(
                {n: "'" + n if _FORMULA.match(n) else n for n in names}
            )
    with _writing(path, "utf-8-sig" if spreadsheet else "utf-8", overwrite) as file:
        table.to_csv(file, index=False, lineterminator="\r\n")
    return Path(path).expanduser()


def write_gexf(
    nodes: Sequence[str],
    bounds: np.ndarray,
    entries: pd.DataFrame,
    path: str | Path,
    overwrite: bool,
) -> Path:
    """Write GEXF 1.2 from the entries (k, i, j, weight) of the adjacency matrices.

    Gephi takes a changing weight only from a dynamic attribute whose id is ``weight``, which
    NetworkX cannot write. Each edge appears once, with a spell for each stretch of its life.
    """
    timeformat, starts, ends = _periods(bounds)
    entries = entries.sort_values(["j", "i", "k"])
    lines = zip(*(entries[column] for column in ("j", "i", "k", "weight")), strict=True)
    with _writing(path, "utf-8", overwrite) as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
            f'<graph mode="dynamic" defaultedgetype="directed" timeformat="{timeformat}">\n'
            '<attributes class="edge" mode="dynamic">\n'
            '<attribute id="weight" title="Weight" type="double"/>\n</attributes>\n<nodes>\n'
        )
        for number, name in enumerate(nodes):
            label = quoteattr(_NOT_XML.sub("\N{REPLACEMENT CHARACTER}", name))
            file.write(f'<node id="{number}" label={label}/>\n')
        file.write("</nodes>\n<edges>\n")
        for number, ((j, i), group) in enumerate(groupby(lines, key=itemgetter(0, 1))):
            weights = {k: weight for _, _, k, weight in group}
            file.write(f'<edge id="{number}" source="{j}" target="{i}">\n<attvalues>\n')
            for k, weight in weights.items():
                period = f'start="{starts[k]}" end="{ends[k]}"'
                file.write(f'<attvalue for="weight" value="{weight:.6g}" {period}/>\n')
            file.write("</attvalues>\n<spells>\n")
            births = [k for k in weights if k - 1 not in weights]
            deaths = [k for k in weights if k + 1 not in weights]
            for first, last in zip(births, deaths, strict=True):
                file.write(f'<spell start="{starts[first]}" end="{ends[last]}"/>\n')
            file.write("</spells>\n</edge>\n")
        file.write("</edges>\n</graph>\n</gexf>\n")
    return Path(path).expanduser()


def _periods(bounds: np.ndarray) -> tuple[str, list[str], list[str]]:
    """Spell out the intervals. GEXF includes both ends, so each stops short of the next."""
    starts, ends = bounds[:-1], bounds[1:]
    if bounds.dtype.kind != "M":
        ends = np.minimum(ends - (ends - starts) / 1000, np.nextafter(ends, starts))
        return "double", list(map(repr, starts.tolist())), list(map(repr, ends.tolist()))
    unit: Any = "D" if (bounds.astype("datetime64[D]") == bounds).all() else "ms"
    starts, ends = starts.astype(f"datetime64[{unit}]"), ends.astype(f"datetime64[{unit}]")
    ends = np.maximum(starts, ends - np.timedelta64(1, unit))
    # NetworkX cannot read the format "dateTime". It and Gephi both take clock times under "date".
    return "date", list(map(str, starts)), list(map(str, ends))


@contextmanager
def _writing(path: str | Path, encoding: str, overwrite: bool) -> Iterator[TextIO]:
    """Open a file that takes its name only once it is whole."""
    path = Path(path).expanduser()
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give the name of a file in it.")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Choose another name, or pass overwrite=True.")
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with partial.open("w", encoding=encoding, newline="") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
