"""Say what to pass for a table that fits no layout. An option is offered only if it could work."""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations

from dsem_edu.cascades.reading import roles
from dsem_edu.cascades.reading.job import Grid, Job, listed
from dsem_edu.cascades.reading.layouts import columns, pairs, panel, wide
from dsem_edu.cascades.reading.values.cells import numbered, texts_of
from dsem_edu.cascades.reading.values.never import mostly_dated
from dsem_edu.cascades.reading.values.times import resembles_time


def for_unknown_layout(table: Grid, job: Job) -> str:
    """Return the message of the error."""
    header = table.header
    found = {role: columns.options(table, role, job) for role in roles.ROLES}
    missing = [role for role in roles.ROLES if not found[role]]
    if not missing:
        return "A panel needs a column of 0 and 1, or threshold= for a column of counts or levels."
    lacking = " or the ".join(missing)
    problem = f"No column was recognised as the {lacking}. The columns are {listed(header)}."
    if job.format is None and pairs.may_alternate(" ".join(header)):
        return f"{problem} If each line is nodes and times in turn, pass format='pairs'."
    if len(header) == 1:
        return f"{problem} If the cells were split wrongly, pass separator=."
    remedies = [_as_panel(table, found, job)]
    all_dated = all(mostly_dated(columns.sample(cells, job)) for cells in table.columns[1:20])
    fits_wide = all_dated or (len(header) > 3 and wide.fits(table, replace(job, node=0)))
    unique = len(set(table.columns[0])) == len(table.columns[0]) and 0 not in found["time"]
    if fits_wide and unique and len(header) > 2:
        choice = roles.choices(header, [0], "cascade" if 0 in found["cascade"] else "node")
        remedies.append(f"If each row is a name and its times, pass format='wide', {choice}.")
    if len(header) > 2 and not (any(remedies) and (all_dated or len(header) > 4)):
        remedies.insert(1, _as_long(table, found, job))
    need = "A table needs a column each for the cascade, the node and the time."
    return f"{problem} {' '.join(filter(None, remedies)) or need}"


def _as_panel(table: Grid, found: dict[str, list[int]], job: Job) -> str:
    """Advise on a table that is like a panel, but not one that can be read as it is."""
    with suppress(ValueError):
        if job.threshold is None and panel.records(table, replace(job.trial(), threshold=1)):
            return "If the cells are counts or levels, pass threshold=1."
    if not (found["node"] and found["time"]):
        return ""
    node, time = (table.columns[found[role][0]] for role in ("node", "time"))
    if 2 * sum(texts_of(node) == "") >= len(node):
        return "If a blank among the nodes means the name above it, fill it in."
    nodes, times = len(numbered(node)[1]), len(numbered(time)[1])
    rest = [i for i, h in enumerate(table.header) if h and i not in found["node"] + found["time"]]
    if not (rest and times > 2 and 0.75 * nodes * times <= len(node) <= nodes * times):
        return ""
    adopted = roles.choices(table.header, rest[:1], "adopted")
    start = texts_of(table.columns[rest[0]])[0]
    if mostly_dated(columns.sample(table.columns[rest[0]], job)):
        return "If the other columns are times, keep one row for each node, and delete the time."
    return f"If it is a panel, pass {adopted}, never={start!r}, and name other cascades likewise."


def _as_long(table: Grid, found: dict[str, list[int]], job: Job) -> str:
    """Offer the columns that would give the fewest repeats, with words before numbers as names."""
    header, cells = table.header, table.columns
    missing = [role for role in roles.ROLES if not found[role]]
    taken = {i for positions in found.values() for i in positions}
    free = [i for i, h in enumerate(header[:12]) if i not in taken and (h or len(header) == 3)]
    free = [i for i in free if columns.sample(cells[i], job) and not roles.is_stamp(header[i])]
    free = [i for i in free if columns.flags(table, i, job) is None]
    timed = [i for i in free if columns.holds_times(cells[i], job)]
    dated = [i for i in timed if mostly_dated(columns.sample(cells[i], job))]
    times = (dated or timed[-1:]) if "time" in missing else []
    names = [i for i in free if i not in times and i not in dated]
    wanted = [role for role in missing if role != "time"]
    ranks = {}
    for choice in permutations(names, len(wanted)):
        at = found | {role: [i] for role, i in zip(wanted, choice, strict=True)}
        cascade, node = cells[at["cascade"][0]][:5000], cells[at["node"][0]][:5000]
        if len(numbered(cascade)[1]) < max(len(cascade), 10):  # Some cascade has two adopters.
            repeats = round(columns.rows_per_pair(cascade, node))
            flaws = len(set(choice) & set(timed)) + (repeats > 1)
            ranks[choice] = flaws, repeats, not roles.is_role(header[at["node"][0]])
    if ("time" in missing and not times) or not ranks:
        return f"Add that column to the table, or choose it with {'=, '.join(missing)}=."
    best = min(ranks, key=ranks.__getitem__)
    if len(missing) == 3 and resembles_time(header[times[0]]):
        return (
            f"The first row looks like data. If there is no header, give the columns' positions, "
            f"such as cascade={best[0]}, node={best[1]}, time={times[0]}."
        )
    parts = [roles.choices(header, [i], role) for i, role in zip(best, wanted, strict=True)]
    parts += [roles.choices(header, times, "time")] if times else []
    check = " (check which is which)" if len(wanted) == 2 else ""
    return f"Name the columns, such as {', '.join(parts)}{check}."
