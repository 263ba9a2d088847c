"""Working out the shape of a CSV export from its first lines."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from benchctl.base.errors import InputError
from benchctl.base.text import fold, plain

LEVELS = {"0": 0, "1": 1, "false": 0, "true": 1, "0.0": 0, "1.0": 1, "0,0": 0, "1,0": 1}
UNKNOWN_LEVELS = ("x", "z", "")
_TIME_NAME = re.compile(r"time|(nano|micro|milli)?seconds?\b|x-axis|samples?\b|sequence|[xts]\b")
_TIME_UNITS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0}
_UNIT_WORDS = {
    "second",
    "seconds",
    "volt",
    "volts",
    "s",
    "v",
    "sequence",
    "(s)",
    "(v)",
    "(ms)",
    "(us)",
    "(mv)",
}
_DECODED = re.compile(r"packet|start_time|analyzer|decoded|\b(value|data|address|ack|mosi)\b")
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)?")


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
    return re.match(r'\s*"?(#|;(?![\d"-])|META |FRAME-)', line) is not None


def split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return line.split(None if delimiter == " " else delimiter)


def _is_data(cells: list[str]) -> bool:
    try:
        return bool(
            [time_ns(c, 1) for c in cells if fold(c) not in (*UNKNOWN_LEVELS, *LEVELS)]
            or any(fold(c) in LEVELS for c in cells)
        )
    except (ValueError, OverflowError):
        return False


def find_layout(head: Sequence[str]) -> Layout:
    comments = "\n".join(line for line in head if is_comment(line))
    lines = {
        n: line for n, line in enumerate(head, 1) if line.strip(" \t\n,;|") and not is_comment(line)
    }
    tail = list(lines.values())[-5:]
    delimiter = next(
        (d for d in "\t;|, " if sum(d in t.strip(" ") for t in tail) > len(tail) / 2), ","
    )
    rows = {n: [cell.strip() for cell in split(line, delimiter)] for n, line in lines.items()}
    first = next((n for n, cells in rows.items() if _is_data(cells)), None)
    headers = [cells for n, cells in rows.items() if first is None or n < first]
    if first is None:
        if any(_DECODED.search(fold(" ".join(cells))) for cells in headers[:5]):
            raise InputError(
                "this is decoded protocol data, with no levels. Export the raw channels."
            )
        raise InputError("this is no capture that benchctl reads. Give a .sr, VCD or CSV export.")
    data = [cells for n, cells in rows.items() if n >= first]
    columns = [i for i in range(len(data[0])) if any(i < len(c) and c[i] for c in data)]
    names, units = _header(headers, columns)
    time_column = next((i for i in columns if _TIME_NAME.match(fold(names.get(i, "")))), None)

    def varies(column: int) -> bool:
        return any(
            fold(c[column]) not in (*LEVELS, *UNKNOWN_LEVELS) for c in data if column < len(c)
        )

    if time_column is None and len(columns) > 1 and varies(columns[0]):
        time_column = columns[0]
    columns = [i for i in columns if i != time_column and (names.get(i) or not names)]
    if any(
        re.fullmatch("packet id|value|duration", fold(names.get(i, ""))) for i in columns
    ) and not any("." in c[i] or "," in c[i] for c in data for i in columns if i < len(c)):
        raise InputError("this is decoded protocol data, with no levels. Export the raw channels.")
    volts = {
        i
        for i in columns
        if re.search(r"volt|[(\[]m?v[)\]]", fold(f"{names.get(i)} {units.get(i)}"))
    }
    stated = re.search(r"(?i)sample( ?)rate:\s*([\d.,]*\d ?[kMG]?(?:Hz)?)", comments)
    unit_ns = None
    if time_column is not None:
        label = fold(f"{names.get(time_column, '')} {units.get(time_column, '')}")
        unit_ns = _time_unit_ns(label, headers)
        # sigrok's own time column is truncated and not in seconds, so its rate is trusted.
        if stated and not stated[1] and not re.search(r"[(\[]", label):
            time_column = None
    return Layout(
        delimiter,
        first,
        _channel_names(names, columns, comments),
        frozenset(i for i in columns if i in volts or varies(i)),
        time_column,
        unit_ns,
        stated[2] if stated else "",
    )


def _header(headers: list[list[str]], columns: list[int]) -> tuple[dict[int, str], dict[int, str]]:
    """The rows of names and of units, by column. A scope may give both, or neither."""
    wide = [
        dict(enumerate(cells))
        for cells in headers[-2:]
        if sum(map(bool, cells)) >= min(len(columns), 2)
    ]
    if len(wide) == 2 and all(fold(wide[1].get(i, "")) in _UNIT_WORDS for i in columns):
        return wide[0], wide[1]
    return (wide[-1] if wide else {}), {}


def _time_unit_ns(label: str, headers: list[list[str]]) -> float | None:
    if unit := re.search(r"[(\[ _]([mun]?s)\b", label):
        return _TIME_UNITS[unit[1]]
    if "sequence" in label and len(headers) > 1 and "Increment" in headers[-2]:  # Rigol
        try:
            return number(headers[-1][headers[-2].index("Increment")]) * 1e9
        except (ValueError, IndexError):
            return None
    prefixes = {"nano": 1.0, "micro": 1e3, "milli": 1e6, "sample": None, "sequence": None}
    return next((unit_ns for word, unit_ns in prefixes.items() if word in label), 1e9)


def _channel_names(names: dict[int, str], columns: list[int], comments: str) -> dict[int, str]:
    """sigrok heads every column `logic`, and names the channels in a comment."""
    given = [names.get(i, "") for i in columns]
    if len(set(given)) < len(given) or {"", "logic"} & set(map(fold, given)):
        listed = re.search(r"Channels \(\d+/\d+\):(.*)", comments)
        given = [
            n for name in re.split("[,;\t]", listed[1] if listed else "") if (n := name.strip(' "'))
        ]
        if len(given) != len(columns):
            given = [str(place) for place in range(len(columns))]
    return dict(zip(columns, map(plain, given), strict=True))
