"""Tell from their headings which columns hold the cascade, the node and the time."""

import numbers
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from dsem_edu.cascades.reading.job import Job, listed, quoted
from dsem_edu.cascades.reading.values.cells import cell_text
from dsem_edu.cascades.reading.values.footnotes import unmarked

ROLES = ("cascade", "node", "time")
WEEK = re.compile(r"((iso|epi|mmwr|cdc|calendar|year) ?)*(week|wk)( ?(of year|no|num|number))?")

_USUAL = {
    "cascade": """cascade item meme topic policy law product feature hashtag tag story article url
        link innovation idea technology contagion disease event rumour rumor thread post tweet
        message song track video app phrase what""",
    "node": """node user site website domain host blog outlet state statenam country city county
        adopter actor agent account author person member customer student firm company
        organisation organization school browser screen who""",
    "time": """time timestamp date datetime year yr when t ts day hour week month period epoch unix
        unixtime adopted created posted published infected""",
}
_NAMES = {role: frozenset(words.split()) for role, words in _USUAL.items()}
_FILLERS = {
    "cascade": {"id", "name", "no", "number", "code", "title"},
    "node": {"id", "name", "no", "number", "code"},
    "time": {"adopt", "adoption", "adopted", "infection", "first", "release", "event", "start"}
    | {"of", "at", "on", "in", "utc", "local", "unix", "s", "ms", "seconds", "stamp", "time"},
}
_VAGUE = {"name", "id", "place", "location", "region", "province", "district", "nation"}
_STAMPS = {"timestamp", "starttime", "completiontime", "lastmodifiedtime", "recordeddate"}
_STAMPS |= {"submitted", "submittedat", "submissiondate", "submissiontime", "datesubmitted"}
_STAMPS |= {"zeitstempel", "horodateur", "marcatemporal", "carimbodedatahora", "tijdstempel"}


@lru_cache(maxsize=1 << 12)
def words_of(heading: str) -> list[str]:
    """Return a heading's words in lower case, less any remark in brackets."""
    heading = unmarked(heading)
    heading = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", heading[:200])  # "Time (hours)"
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def _is_usual(heading: str, role: str) -> bool:
    if not heading or heading[0].isdigit():  # Most cells of a wide table, settled quickly.
        return False
    words = words_of(heading)
    core = "".join([word for word in words if word not in _FILLERS[role]] or words[-1:])
    stems = {core, "".join(words), re.sub(r"(?<=\w{3})(id|name|s)$", "", core)}
    if role == "time" and words and set(words) <= _FILLERS[role]:
        stems |= set(words)  # "Adopted on"
    return not stems.isdisjoint(_NAMES[role])


def is_role(heading: str, *roles: str) -> bool:
    """Whether a heading is a usual one for any of these roles."""
    return any(_is_usual(heading, role) for role in roles) or "".join(words_of(heading)) in _VAGUE


def named(header: Sequence[str], asked: Any) -> list[int]:
    """Return the positions of the columns that an option names."""
    if isinstance(asked, numbers.Integral):
        return [int(asked)] if 0 <= int(asked) < len(header) else []
    exact = [i for i, heading in enumerate(header) if heading == cell_text(asked)]
    wanted = "".join(words_of(asked))
    return exact or [i for i, h in enumerate(header) if wanted and "".join(words_of(h)) == wanted]


def given(header: Sequence[str], option: str, job: Job) -> list[int]:
    """Return the column for each value of an option, or say which value names none."""
    value = getattr(job, option)
    values = value if isinstance(value, tuple) else () if value is None else (value,)
    return [only(header, named(header, asked), option, asked) for asked in values]


def candidates(header: Sequence[str], role: str, job: Job) -> list[int]:
    """Return the positions of the columns that may play a role."""
    asked = getattr(job, role)
    if asked is not None:
        return named(header, asked)
    others = [job.cascade, job.node, job.time, job.censored, *(job.adopted or ())]
    taken = {i for other in others if other is not None for i in named(header, other)}
    usual = [i for i, h in enumerate(header) if i not in taken and _is_usual(h, role)]
    if not usual and role != "cascade":
        second_best = re.compile("name") if role == "node" else WEEK
        usual = [i for i in headed(header, second_best) if i not in taken]
    plain = [i for i in usual if words_of(header[i]) == [role]]
    return plain or [i for i in usual if words_of(header[i]) == [role, "id"]] or usual


def only(header: Sequence[str], found: Sequence[int], option: str, asked: Any = None) -> int:
    """Return the one column found for an option, or say how to choose it."""
    if len(found) > 1:
        what = "say who has adopted" if option == "adopted" else f"hold the {option}"
        raise ValueError(f"Several columns could {what}. Pass {choices(header, found, option)}.")
    if not found:
        raise ValueError(f"{option}={asked!r} is not a column. The columns are {listed(header)}.")
    return found[0]


def choices(header: Sequence[str], found: Sequence[int], option: str) -> str:
    """Write ``node='a' or node='b'``, with a position where a heading would not do."""
    found = sorted(found, key=lambda i: is_stamp(header[i]))  # The least likely comes last.
    plain = [0 < len(header[i]) <= 50 and header.count(header[i]) == 1 for i in found[:5]]
    values = (quoted(header[i]) if ok else i for i, ok in zip(found, plain, strict=False))
    return " or ".join(f"{option}={value}" for value in values)


def is_stamp(heading: str) -> bool:
    """Whether a heading is one under which forms and surveys record when an answer was sent."""
    return "".join(words_of(heading)) in _STAMPS or heading in ("StartDate", "EndDate")  # Qualtrics


def headed(header: Sequence[str], pattern: re.Pattern[str]) -> list[int]:
    """Return the columns whose words fit a pattern."""
    return [i for i, heading in enumerate(header) if pattern.fullmatch(" ".join(words_of(heading)))]


def names_all_roles(row: Sequence[str], job: Job) -> bool:
    """Whether a row is the header of a long table."""
    return all(candidates(row, role, job) for role in ROLES)
