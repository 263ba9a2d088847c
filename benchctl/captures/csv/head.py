"""Parting the first lines of a CSV export into what stands above the data, and the data."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from benchctl.base.errors import InputError
from benchctl.base.text import fold
from benchctl.captures.capture import MAX_CHANNELS
from benchctl.captures.csv import cells as csvcells
from benchctl.captures.csv.cells import is_comment, is_row, reads, split
from benchctl.captures.csv.vendors import Vendor, stated, vendor_of

TIME_NAME = re.compile(r"time|(nano|micro|milli)?seconds?\b|x-axis|[xts]\b")
INDEX_NAME = re.compile(r"samples?\b|sequence|(index|#|no?\.?|points?)$")
_UNIT_WORD = re.compile(r"seconds?|volts?|value|sequence|[(\[]?[munp]?[sv][)\]]?")
_DECODED = re.compile(r"packet id|start_time|analyzer name|decoded.*|\w+ error|ack/nak")
Row = defaultdict[int, str]  # cells by column


@dataclass(frozen=True)
class Head:
    delimiter: str
    first_line: int  # of the data, counting from 1
    names: Row
    units: Row
    names_in_comment: bool
    above: list[Row]  # every row before the data
    rows: list[Row]  # of data
    value_columns: list[int]
    vendor: Vendor
    preamble: str  # as a Vendor's patterns expect it

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def label(self, column: int) -> str:
        return fold(f"{self.names[column]} {self.units[column]}")


def read_head(lines: Sequence[str]) -> Head:
    delimiter, rows = _split_rows(lines)
    texts = {number: "\t".join(row.values()) for number, row in rows.items()}
    preamble = [*(line.strip('\n"') for line in lines if is_comment(line)), *texts.values()]
    vendor = vendor_of("\n".join(preamble))
    if vendor.labelled:
        rows = {n: row for n, row in rows.items() if not re.match(vendor.labelled, texts[n], re.I)}
    columns = _value_columns(list(rows.values()))
    data = {n: row for n, row in rows.items() if all(_is_value(row[i]) for i in columns)}
    first = next((n for n, row in data.items() if any(row[i] for i in columns)), None)
    headers = {n: row for n, row in rows.items() if first is None or n < first}
    if any(_DECODED.fullmatch(fold(cell)) for row in headers.values() for cell in row.values()):
        raise InputError("this is decoded protocol data, with no levels. Export the raw channels.")
    if first is None:
        raise InputError("it has no rows of times and levels. Give a .sr, VCD or CSV export.")
    names, units = _header(headers, columns)
    in_comment = not any(names.values())
    if in_comment:
        names = _commented_header(lines[: first - 1], delimiter, rows[first])
    preamble += [f"{name}\t{units[column]}" for column, name in names.items()]
    text = "\n".join(preamble)
    for column, radix in enumerate(stated(vendor.radixes, text).split("\t")):
        if fold(radix) == "hex" and re.search(r"\d:\d+]$", names[column]):  # a bus, not one wire
            units[column] = "(hex)"
    data_rows = [row for n, row in data.items() if n >= first]
    above = list(headers.values())
    return Head(delimiter, first, names, units, in_comment, above, data_rows, columns, vendor, text)


def _is_value(cell: str) -> bool:
    readers = (csvcells.level, csvcells.time)
    return any(reads(reader, cell) for reader in readers) or csvcells.is_hex(cell)


def _row(line: str, delimiter: str) -> Row:
    cells = split(line, delimiter)
    if len(cells) > MAX_CHANNELS:
        raise InputError(f"it has more than {MAX_CHANNELS:,} columns. Export one row a sample.")
    return defaultdict(str, enumerate(map(str.strip, cells)))


def _split_rows(lines: Sequence[str]) -> tuple[str, dict[int, Row]]:
    """The delimiter, and the rows that are neither blank nor comments, by line number."""
    texts = {n: text for n, text in enumerate(lines, 1) if is_row(text)}
    tail = [text.strip(" ") for text in list(texts.values())[-5:]]
    delimiter = next((d for d in "\t;|, " if sum(d in t for t in tail) > len(tail) / 2), ",")
    return delimiter, {n: _row(text, delimiter) for n, text in texts.items()}


def _value_columns(rows: list[Row]) -> list[int]:
    """Judged by the last rows, which are past any header."""
    tail = rows[-5:][1:] or rows
    counts = Counter(i for row in tail for i, cell in row.items() if cell and _is_value(cell))
    return sorted(column for column, count in counts.items() if count > len(tail) / 2)


def _header(headers: dict[int, Row], columns: list[int]) -> tuple[Row, Row]:
    """The rows of names and of units. A scope may give both, or neither."""
    wide = {n: r for n, r in headers.items() if sum(map(bool, r.values())) >= min(len(columns), 2)}
    rows: list[Row] = [defaultdict(str), *wide.values()]
    if len(rows) > 2 and _are_units(rows[-1], rows[-2], columns):
        return rows[-2], rows[-1]
    timed = [n for n, row in wide.items() if any(_names_time(row[i]) for i in columns)]
    if timed and timed[-1] != max(wide) and _has_values(rows[-1], columns):
        line = next(n for n in wide if n > timed[-1])
        raise InputError(f"line {line} is not a row of time and levels. Delete or correct it.")
    return rows[-1], defaultdict(str)


def _are_units(row: Row, above: Row, columns: list[int]) -> bool:
    """Whether a row holds units: known ones, or words under what can only be the row of names."""
    words = [fold(row[i]) for i in columns if row[i]]
    if words and all(map(_UNIT_WORD.fullmatch, words)):
        return True
    under_names = any(fold(above[i]) in ("time", "times", "x") for i in columns)
    return under_names and not _has_values(row, columns) and not any(map(_names_time, words))


def _names_time(cell: str) -> bool:
    return bool(TIME_NAME.match(fold(cell)) or INDEX_NAME.match(fold(cell)))


def _has_values(row: Row, columns: list[int]) -> bool:
    return any(row[i] and _is_value(row[i]) for i in columns)


def _commented_header(lines: Sequence[str], delimiter: str, first_row: Row) -> Row:
    """Names in the last comment, as in `# time,SCL`. A lone `#` is the name of the index."""
    line = next((line for line in reversed(lines) if line.strip(' \t\n,;|"')), "")
    names = _row(line, delimiter)
    as_wide = sum(map(bool, names.values())) == sum(map(bool, first_row.values()))
    if not (names[0].startswith("#") and as_wide) or re.search("[=:]", line):
        return defaultdict(str)
    names[0] = names[0].removeprefix("#").strip() or "#"
    return names
