"""``dsem-edu track``: from a file of adoptions to a folder of edges and figures."""

import argparse
import re
import sys
import warnings
from pathlib import Path
from typing import Any


def _column(text: str) -> str | int:
    return int(text[1:]) if re.fullmatch(r"#\d+", text) else text


def _number_or_word(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _separator(text: str) -> str:
    return "\t" if text in ("tab", "\\t") else text


_COLUMN = {"type": _column, "metavar": "COLUMN"}
# Each group of flags holds the arguments of one function, under the same names.
READING: dict[str, dict[str, Any]] = {
    "format": {"choices": ["long", "wide", "panel", "pairs", "snap"], "help": "the file's layout"},
    "cascade": {**_COLUMN, "help": "what was adopted: a heading, or a position such as '#0'"},
    "node": {**_COLUMN, "help": "who adopted it"},
    "time": {**_COLUMN, "help": "when"},
    "unit": {"help": "what numeric times count: year, day, hour, minute, s, ms, excel…"},
    "dayfirst": {"action": argparse.BooleanOptionalAction, "help": "is 01/02 in February?"},
    "date_format": {"metavar": "PATTERN", "help": "an unusual spelling, such as %%y%%m%%d"},
    "timezone": {"help": "of dates that name none, such as Europe/Paris"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark"},
    "separator": {"type": _separator, "help": "the character between cells, or tab"},
    "encoding": {"help": "the text's encoding, such as cp1251"},
    "sheet": {"type": _column, "help": "a workbook's sheet: a name, or a position such as '#0'"},
    "bad_rows": {"choices": ["error", "skip"], "help": "what to do with unreadable rows"},
    "never": {"action": "append", "metavar": "CODE", "help": "what stands for never, such as -1"},
    "adopted": {**_COLUMN, "action": "append", "help": "a panel's column of values; may repeat"},
    "threshold": {"type": float, "help": "for counts or levels: the value that is an adoption"},
    "censored": {**_COLUMN, "help": "end times, or 1 for a censored row: such rows are left out"},
    "ignore": {**_COLUMN, "action": "append", "help": "a column to leave out; may repeat"},
    "footnotes": {"choices": ["drop", "keep"], "help": "what to do with marks such as [1] and *"},
}
SELECTING: dict[str, dict[str, Any]] = {
    "start": {"type": _number_or_word, "help": "keep adoptions from this time, such as 2011-03"},
    "end": {"type": _number_or_word, "help": "keep adoptions up to this time, included"},
    "top": {"type": int, "metavar": "N", "help": "keep the N most active nodes"},
    "min_size": {"type": int, "metavar": "N", "help": "keep cascades of at least N nodes"},
    "max_size": {"type": int, "metavar": "N", "help": "keep cascades of at most N nodes"},
}
TRACKING: dict[str, dict[str, Any]] = {
    "interval": {
        "help": "7D, 3M, 1Y, a number in the file's unit, or all. Make it longer than the usual "
        "delay. The default is all, for one network",
    },
    "method": {
        "help": "the default fits the paper's model; next-adopter fits who adopts next, and tends "
        "to forecast better; infopath fits rates of transmission"
    },
    "tau": {"type": float, "help": "the time scale of earliness; in days for dates"},
    "beta": {"type": _number_or_word, "help": "the forgetting factor, or auto to let it adapt"},
    "smoothing": {"action": "store_true", "default": None, "help": "use later intervals too"},
    "penalty": {"choices": ["precedence", "elastic-net", "l1"], "help": "precedence by default"},
    "lam": {"type": float, "help": "a fixed lambda, on the paper's scale"},
    "lam_scale": {"type": float, "metavar": "FACTOR", "help": "multiplies the default lambda"},
    "jobs": {"type": int, "metavar": "N", "help": "solve in N processes; -1 takes every core"},
    "keep_strays": {"action": "store_true", "help": "keep times far from the rest"},
}
TESTING: dict[str, dict[str, Any]] = {
    "fdr": {"type": float, "default": 0.05, "help": "the tests' false discovery rate; 0.05"},
    "no_evidence": {"action": "store_true", "help": "skip the tests of edges and changes"},
    "forecast": {"action": "store_true", "help": "add scores on later cascades to the summary"},
}
EVIDENCE = ("significant-edges.csv", "significant-changes.csv")
FIGURES = ("network.png", "edges-over-time.png", "strongest-edges.png")
OUTPUTS = ("edges.csv", "network.gexf", "summary.txt", *EVIDENCE, *FIGURES)


def add_parser(subparsers: Any) -> None:
    """Add the ``track`` command."""
    parser = subparsers.add_parser(
        "track",
        help="infer a changing network from a file of adoptions",
        description=f"Infer a changing network, and write {', '.join(OUTPUTS)}.",
    )
    parser.add_argument("file", type=Path, help="CSV, xlsx, Stata, JSON Lines, Parquet or cascades")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results")
    groups = {"tracking": TRACKING, "testing": TESTING, "selecting": SELECTING, "reading": READING}
    for title, flags in groups.items():
        group = parser.add_argument_group(title)
        for name, settings in flags.items():
            group.add_argument(_flag(name), **settings)
        if flags is TRACKING:
            group.add_argument("--paper", action="store_true", help="use the paper's encoding")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)  # type: ignore
        try:
            _track(arguments)
        except (ValueError, OSError) as error:
            _say("error", error)
            return 1
        except MemoryError:
            _say("error", "Out of memory. Keep fewer nodes with --top, or use a longer --interval.")
            return 1
    return 0


def _track(arguments: argparse.Namespace) -> None:
    out = arguments.out.expanduser()
    _check_folder(out, arguments.file.expanduser(), arguments.overwrite)
    if not 0 < arguments.fdr < 1:
        raise ValueError(f"--fdr must be above 0 and below 1, such as 0.05, not {arguments.fdr:g}.")

    from dsem_edu.cascades import read_cascades, track_cascades  # Slow, so not for --help.
    from dsem_edu.cli import track_report

    def given(flags: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name in flags if (value := getattr(arguments, name)) is not None}

    cascades = read_cascades(arguments.file, **given(READING)).select(**given(SELECTING))
    records = _in_flags(repr(cascades.summary()))
    print(records, end="\n\n", flush=True)
    options = given(TRACKING)
    options["n_jobs"] = options.pop("jobs", None)
    options["encoding"] = "paper" if arguments.paper else "earliness"
    network = track_cascades(cascades, **options)
    if any(warning.startswith("Interrupted") for warning in network.warnings):
        raise KeyboardInterrupt  # Files with a part of the result would pass for the whole.

    network.to_csv(out / "edges.csv", overwrite=arguments.overwrite)
    network.to_gexf(out / "network.gexf", overwrite=arguments.overwrite)
    tables, edges, verdict = [out / name for name in EVIDENCE], None, "No edge was tested."
    if not arguments.no_evidence:
        edges, verdict = track_report.write_evidence(
            network, arguments.fdr, tables, arguments.overwrite
        )
    if edges is None and arguments.overwrite:  # An earlier run's tables would pass for this one's.
        for path in tables:
            path.unlink(missing_ok=True)
    report = f"{network.summary()}\n\n{_in_flags(verdict)}\n"
    if arguments.forecast:
        report += f"\n{track_report.forecasts(network, options)}\n"
    key = track_report.draw(network, edges, [out / name for name in FIGURES])
    (out / "summary.txt").write_text(f"{records}\n\n{report}{key}", encoding="utf-8")
    print(
        f"{report}\nWrote {', '.join(name for name in OUTPUTS if (out / name).exists())} to {out}"
    )


def _check_folder(out: Path, source: Path, overwrite: bool) -> None:
    """Refuse, before any work, to write where something would be lost."""
    if next(folder for folder in (out, *out.absolute().parents) if folder.exists()).is_file():
        raise ValueError(f"--out must be a folder, but {out} is a file or lies under one.")
    taken = [out / name for name in OUTPUTS if (out / name).exists()]
    if source.exists() and any(path.samefile(source) for path in taken):
        raise ValueError(f"The results would replace {source} itself. Choose another --out.")
    if taken and not overwrite:
        raise ValueError(f"{taken[0]} exists. Choose another --out, or pass --overwrite.")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _in_flags(message: str) -> str:
    """Turn the remedies that a message gives in Python, such as ``top=500``, into flags."""

    def flag(match: re.Match[str]) -> str:
        name, value = match[1], match[2] or ""
        if value in ("True", "False"):
            return _flag(name if value == "True" else f"no_{name}")
        if (
            name in ("cascade", "node", "time", "sheet", "adopted", "censored", "ignore")
            and value.isdigit()
        ):
            value = f"'#{value}'"
        return f"{_flag(name)} {value}".strip()

    call = r"(?:read_cascades|\.select)\((?:\.\.\., )?([^()]*=[^()]*)\)"
    message = re.sub(call, lambda match: re.sub(r", (?=\w+=)", " ", match[1]), message)
    several = r"\b(ignore|never)=\[([^]]*)\]"  # A list becomes a flag for each of its values.
    message = re.sub(several, lambda m: f"{m[1]}=" + m[2].replace(", ", f" {m[1]}="), message)
    names = "|".join({**READING, **SELECTING, **TRACKING})
    message = re.sub(rf"(='[^']*'|=\d+), (?=(?:{names})=['\d])", r"\1 ", message)  # For pasting.
    message = re.sub(
        rf"\b({names})=(True|False|\d+|(?=\S)\"[^\"]*\"|'[^']*'|\.\.\.)?", flag, message
    )
    return message.replace("n_jobs", "--jobs").replace(" cascades.strays lists them.", "")


def _say(kind: str, message: object) -> None:
    print(f"dsem-edu track: {kind}: {_in_flags(str(message))}", file=sys.stderr)
