"""Working out the shape of a CSV export from its first lines."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise

from benchctl.base.errors import InputError
from benchctl.base.text import fold, plain, quote

LEVELS = {"0": 0, "1": 1, "false": 0, "true": 1, "0.0": 0, "1.0": 1, "0,0": 0, "1,0": 1}
UNKNOWN_LEVELS = ("x", "z", "")
_TIME_NAME = re.compile(r"time|(nano|micro|milli)?seconds?\b|x-axis|samples?\b|sequence|[xts]\b")
_TIME_UNITS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0}
_UNIT_WORDS = {
    "second",
    "seconds",
    "volt",
    "volts",
    "value",
    "s",
    "v",
    "sequence",
    "(s)",
    "(v)",
    "(ms)",
    "(us)",
    "(mv)",
}
_DECODED = re.compile(r"packet id|start_time|analyzer name|decoded.*|\w+ error|ack/nak")
_STATED_RATE = re.compile(r"sample( ?)rate:\s*(\d[\d.,e+]* ?[kmg]?(?:hz|sa?/s)|\d+$)", re.I | re.M)
_VOLTS = re.compile(r"volt|[(\[]m?v[)\]]")
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)?")
Row = defaultdict[int, str]  # cells by column


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # of the data, counting from 1
    names: dict[int, str]  # of the channels, by column
    analog: frozenset[int]
    time_column: int | None  # None: one row a sample
    time_unit_ns: float | None  # None: the column counts samples
    stated_rate: str


def number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(fold(cell).replace(",", "."))


def time_ns(cell: str, unit_ns: float) -> int:
    try:
        return round(number(cell) * unit_ns)
    except ValueError:
        if not (iso := _ISO_TIME.fullmatch(cell.strip())):
            raise
    moment = datetime.fromisoformat(iso[1] + (iso[3] or ""))
    seconds = int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
    return seconds * 10**9 + int((iso[2] or "").ljust(9, "0")[:9])


def is_comment(line: str) -> bool:
    return re.match(r'\s*"?(#(?!#|[A-Z]+[/!?])|;(?![\d"-])|META |FRAME-)', line) is not None


def split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return line.split(None if delimiter == " " else delimiter)


def _is_level(cell: str) -> bool:
    return fold(cell) in (*LEVELS, *UNKNOWN_LEVELS)


def _is_value(cell: str) -> bool:
    try:
        return _is_level(cell) or time_ns(cell, 1) is not None
    except (ValueError, OverflowError):
        return False


def _split_head(head: Sequence[str]) -> tuple[str, dict[int, Row]]:
    """The delimiter, and the rows that are neither blank nor comments, by line number."""
    numbered = enumerate(head, 1)
    lines = {n: text for n, text in numbered if text.strip(" \t\n,;|") and not is_comment(text)}
    tail = [text.strip(" ") for text in list(lines.values())[-5:]]
    delimiter = next((d for d in "\t;|, " if sum(d in t for t in tail) > len(tail) / 2), ",")
    cells = {n: map(str.strip, split(text, delimiter)) for n, text in lines.items()}
    return delimiter, {n: defaultdict(str, enumerate(row)) for n, row in cells.items()}


def _value_columns(rows: list[Row]) -> list[int]:
    """Judged by the last rows, which are past any header. A column of remarks is left out."""
    tail = rows[-5:][1:] or rows
    counts = Counter(i for row in tail for i, cell in row.items() if cell and _is_value(cell))
    return sorted(column for column, count in counts.items() if count > len(tail) / 2)


def _skips_samples(times: list[str]) -> bool:
    steps = [b - a for a, b in pairwise(map(int, filter(str.isdecimal, times)))]
    return bool(steps) and max(steps) > 2 * min(steps) + 1


def _rate_from_spacing(head: Sequence[str]) -> str:
    """A newer Rigol gives the time between samples in its first line."""
    spacing = re.search(r"tInc ?= ?(\d[\d.]{0,15}e-\d\d?)", "".join(head[:2]))
    spacing_s = number(spacing[1]) if spacing and spacing[1].count(".") < 2 else 0
    return f"{1 / spacing_s:.0f}" if spacing_s else ""


def find_layout(head: Sequence[str]) -> Layout:
    delimiter, rows = _split_head(head)
    columns = _value_columns(list(rows.values()))
    data = {n: r for n, r in rows.items() if all(_is_value(r[i]) for i in columns)}
    first = next((n for n, row in data.items() if any(row[i] for i in columns)), None)
    headers = {n: row for n, row in rows.items() if first is None or n < first}
    if any(_DECODED.fullmatch(fold(cell)) for row in headers.values() for cell in row.values()):
        raise InputError("this is decoded protocol data, with no levels. Export the raw channels.")
    if first is None:
        raise InputError("it has no rows of times and levels. Give a .sr, VCD or CSV export.")
    names, units = _header(headers, columns)
    varying = {
        i for n, row in data.items() for i in columns if n >= first and not _is_level(row[i])
    }
    time_column = next((i for i in columns if _TIME_NAME.match(fold(names[i]))), None)
    if time_column is None and len(columns) > 1 and columns[0] in varying:
        time_column = columns[0]
    if time_column is None and any(fold(name).startswith("time") for name in names.values()):
        raise InputError(f"the time on line {first} is not a number. Leave units to the header.")
    labels = {i: fold(f"{names[i]} {units[i]}") for i in columns}
    columns = [i for i in columns if fold(names[i]) not in ("index", "#")]
    channels = [i for i in columns if i != time_column and (names[i] or not any(names.values()))]
    comments = "\n".join(filter(is_comment, head))
    stated = _STATED_RATE.search(comments)
    label = "" if time_column is None else labels[time_column]
    # sigrok's own time column is truncated and not in seconds, so its rate is trusted.
    by_rate = stated and not stated[1] and not re.search(r"[(\[]", label)
    if (
        by_rate
        and time_column is not None
        and _skips_samples([data[n][time_column] for n in data if n >= first])
    ):
        raise InputError(
            "it leaves out repeated samples (dedup). Export it without, or as .sr or VCD."
        )
    return Layout(
        delimiter,
        first,
        _channel_names(names, channels, comments),
        frozenset(i for i in channels if i in varying or _VOLTS.search(labels[i])),
        None if by_rate else time_column,
        _time_unit_ns(label, names, units),
        stated[2] if stated else _rate_from_spacing(head),
    )


def _header(headers: dict[int, Row], columns: list[int]) -> tuple[Row, Row]:
    """The rows of names and of units. A scope may give both, or neither."""
    wide = {n: r for n, r in headers.items() if sum(map(bool, r.values())) >= min(len(columns), 2)}
    rows = [defaultdict(str), *wide.values()]
    if len(rows) > 2 and all(fold(rows[-1][i]) in _UNIT_WORDS for i in columns):
        return rows[-2], rows[-1]
    timed = [n for n, row in wide.items() if any(_TIME_NAME.match(fold(row[i])) for i in columns)]
    if timed and timed[-1] != max(wide) and any(_is_value(rows[-1][i]) for i in columns):
        line = next(n for n in wide if n > timed[-1])
        raise InputError(f"line {line} is not a row of time and levels. Delete or correct it.")
    return rows[-1], defaultdict(str)


def _time_unit_ns(label: str, names: Row, units: Row) -> float | None:
    if unit := re.search(r"[(\[ _/]([mun]?s)(ec)?\b", label):
        return _TIME_UNITS[unit[1]]
    for column, name in names.items():  # a Rigol counts samples, and gives their spacing
        if name == "Increment" and _is_value(units[column]) and not _is_level(units[column]):
            return time_ns(units[column], 1e18) / 1e9
    if re.search(r"[(\[/]", label) and not re.search("second|sample", label):
        raise InputError(f"the unit of {quote(label)} is not known. Use s, ms, us or ns.")
    prefixes = {"nano": 1.0, "micro": 1e3, "milli": 1e6, "sample": None, "sequence": None}
    return next((unit_ns for word, unit_ns in prefixes.items() if word in label), 1e9)


def _channel_names(names: Row, columns: list[int], comments: str) -> dict[int, str]:
    """sigrok heads every column `logic`, and names the channels in a comment."""
    given = [names[i] for i in columns]
    if len(set(given)) < len(given) or {"", "logic"} & set(map(fold, given)):
        listed = re.search(r"Channels \(\d+/\d+\):(.*)", comments)
        given = [
            n for name in re.split("[,;\t]", listed[1] if listed else "") if (n := name.strip(' "'))
        ]
        if len(given) != len(columns):
            given = [str(place) for place in range(len(columns))]
    return dict(zip(columns, map(plain, given), strict=True))
