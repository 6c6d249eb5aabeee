"""Data frames are matched by their labels, never by the order of their rows."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

Names = tuple[Hashable, ...]


class Labels(NamedTuple):
    """The index and the columns of a data frame. An array has None for both."""

    rows: Names | None = None
    columns: Names | None = None

    @classmethod
    def of(cls, table: Any) -> "Labels":
        """Return a table's labels, without importing pandas."""
        if hasattr(table, "index") and hasattr(table, "columns"):
            return cls(tuple(table.index), tuple(table.columns))
        return cls()


def aligned(
    Y: Any, of_Y: Labels, X: Any, of_X: Labels, nodes: Names | None
) -> tuple[Any, Any, Names | None]:
    """Put the rows of Y and X in the order of the nodes, and X's columns in the order of Y's.

    Return both and the nodes, which the first labelled interval sets: by Y if it has labels.
    """
    if of_Y.rows and of_X.rows and not set(of_Y.rows) & set(of_X.rows):
        swapped = set(of_Y.rows) == set(of_X.columns or ()) and not _numbered(of_Y.rows)
        if swapped:
            raise ValueError("The rows of Y are the columns of X. Put the nodes in both indexes.")
    nodes = nodes or of_Y.rows or of_X.rows
    if order := _order(of_Y.rows, nodes, "Y", "node"):
        Y = Y[order]
    if order := _order(of_X.rows, nodes, "X", "node"):
        X = X[order]
    # One X may serve intervals whose cascades all have names of their own.
    shared = set(map(str, of_X.columns or ())) & set(map(str, of_Y.columns or ()))
    if shared and (order := _order(of_X.columns, of_Y.columns, "X", "cascade")):
        X = X[:, order]
    return Y, X, nodes


def named(indices: list[int], nodes: Names | None) -> str:
    """Name some nodes, by their labels if they have any.

    >>> named([1], ("Ada", "Ben")), named(list(range(20)), None)
    ("node 'Ben'", 'nodes 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 and 10 more')
    """
    names = [repr(nodes[i]) if nodes else str(i) for i in indices]
    if len(names) == 1:
        return f"node {names[0]}"
    if len(names) > 11:
        names[10:] = [f"{len(names) - 10} more"]
    return f"nodes {', '.join(names[:-1])} and {names[-1]}"


def _order(given: Names | None, wanted: Names | None, table: str, kind: str) -> list[int] | None:
    """Return where each wanted label is among those given, or None if nothing need move."""
    if given is None or wanted is None or given == wanted:
        return None
    have = list(map(str, given))
    need = list(map(str, wanted))
    remedy = "To match them by position, pass arrays: .to_numpy()."
    if set(have) != set(need):
        if len(have) == len(need) and (_numbered(given) or _numbered(wanted)):
            return None
        sets = {"lacks": set(need) - set(have), "also has": set(have) - set(need)}
        faults = " and ".join(f"{verb} {_some(labels)}" for verb, labels in sets.items() if labels)
        other = "the first Y" if kind == "node" else "Y"
        raise ValueError(
            f"The {kind}s of {table} differ from those of {other}: it {faults}. "
            f"Give both the same labels. {remedy}"
        )
    places = {label: place for place, label in enumerate(have)}
    if len(places) < max(len(have), len(need)):
        raise ValueError(
            f"A {kind}'s label is used twice, so {table} cannot be put in the order of Y. "
            f"Make the labels unique. {remedy}"
        )
    return [places[label] for label in need]


def _numbered(labels: Sequence[Hashable]) -> bool:
    """Tell whether these are the labels 0, 1, 2, … that pandas gives when it is given none."""
    return tuple(labels) == tuple(range(len(labels)))


def _some(labels: set[str]) -> str:
    first = ", ".join(map(repr, sorted(labels)[:3]))
    return f"{first}, …" if len(labels) > 3 else first
