"""What each column of a CSV export holds: time, a wire's levels, several wires, or none."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from benchctl.base.errors import InputError
from benchctl.base.text import fold, plain, quote
from benchctl.captures.capture import MAX_CHANNELS
from benchctl.captures.csv import cells as csvcells
from benchctl.captures.csv.cells import UNITS_NS, UNITS_V, TimeDigits, is_logic, reads
from benchctl.captures.csv.head import INDEX_NAME, TIME_NAME, Head, read_head
from benchctl.captures.csv.vendors import Vendor, stated, stated_names

MIN_COUNTER_ROWS = 20
PORT_BITS = 16
_CHANNEL_NAME = re.compile(r"(ch|chan|channel|c|d|input)[ _]?\d{1,2}|(ch|channel) [a-h]")
_NAMES_LABEL = re.compile(r"(channel|source|signal|trace)s?( (data|names?))?\W*|(name|label)s?\W*")
_VOLT_UNIT = re.compile(r"(?:[(\[_/]|(?<!\d\d) )([mu]?v)\b(?!/)")  # not a scale, as in 500 mV/div
_TIME_UNIT = re.compile(r"[(\[ _/]([munp]?s)(ec)?\b")
_UNIT_WORDS_NS = {"nano": 1.0, "micro": 1e3, "milli": 1e6, "second": 1e9}
_BIT_RANGE = re.compile(r"(\D{0,20})(\d{1,3}) ?- ?\1(\d{1,3})")  # D15-D8


@dataclass(frozen=True)
class Column:
    place: int  # in the row, from 0
    name: str
    read: Callable[[str], float]
    numeric: bool  # its first cells are bare numbers, which numpy reads without `read`
    unit_v: float | None = None  # None: not stated
    logic: bool = False  # its first cells are 0s and 1s
    bits: tuple[str, ...] = ()  # the wires packed in it, lowest bit first
    may_be_port: bool = False  # its first cells are whole numbers, which may be volts or wires

    @property
    def title(self) -> str:
        return _title(self.name, self.place)


@dataclass(frozen=True)
class Channel:
    name: str
    column: int  # among the layout's
    bit: int | None = None
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # of the data, counting from 1
    time: Column | None  # None: one row a sample
    time_unit_ns: float | None  # None: time is counted in samples
    columns: list[Column]  # of levels
    channels: list[Channel]
    port_bits: list[Channel]  # of the columns that may be ports
    stated_rate: str
    interval_ns: float | None  # between samples, as stated
    stated_length: str  # in samples
    trigger: str
    digits: TimeDigits
    left_out: list[str]  # a sentence for each column that is not read


def find_layout(lines: Sequence[str]) -> Layout:
    head = read_head(lines)
    vendor = head.vendor
    rate = stated(vendor.rate, head.preamble)
    time_place = _time_place(head)
    time, unit_ns = None, None
    if time_place is not None:
        if rate and vendor.time_needs_unit and not re.search(r"[(\[]", head.label(time_place)):
            _refuse_skipped_samples(head.cells(time_place))
        else:
            unit_ns = _time_unit_ns(head, time_place)
            origin_ns = csvcells.date_ns(head.rows[0][time_place]) or 0
            read = partial(csvcells.time, unit_ns=unit_ns or 1e9, origin_ns=origin_ns)
            time = Column(time_place, "time", read, _is_numeric(head, time_place))
    columns, left_out = _level_columns(head, vendor, time_place)
    if not columns:
        raise InputError(f"{'; '.join(left_out) or 'it has only times'}. Export the raw channels.")
    names = [*stated_names(vendor, head.preamble), *_names_above(head, columns)]
    channels = _channels(columns, names, head.names_in_comment)
    return Layout(
        head.delimiter,
        head.first_line,
        time,
        unit_ns,
        columns,
        channels,
        _port_bits(columns, channels),
        rate,
        _interval_ns(stated(vendor.interval, head.preamble)),
        stated(vendor.length, head.preamble),
        stated(vendor.trigger, head.preamble),
        TimeDigits.of(head.cells(time.place) if time else []),
        left_out,
    )


def _title(name: str, place: int) -> str:
    return f"column {quote(name) if name else place + 1}"


def _interval_ns(text: str) -> float | None:
    interval_ns = csvcells.time(text) * 1e9 if reads(csvcells.time, text) else 0
    return round(interval_ns, 9) if 1e-6 <= interval_ns <= 1e9 else None


def _is_numeric(head: Head, place: int) -> bool:
    comma = "," if head.delimiter == "," else "."
    return all(reads(float, cell.replace(",", comma)) for cell in set(head.cells(place)))


def _counts_rows(cells: list[str]) -> bool:
    whole = len(cells) > 2 and all(re.fullmatch("-?[0-9]{1,18}", cell) for cell in cells)
    return whole and all(int(b) - int(a) == 1 for a, b in pairwise(cells))


def _runs_like_time(cells: list[str]) -> bool:
    """Whether a column looks like time.

    It goes one way, but for damage. Volts go up and down, or stay at a level or two.
    """
    times = [csvcells.time(cell) for cell in cells if reads(csvcells.time, cell)]
    if not times or all(map(is_logic, cells)) or csvcells.is_hex(cells[0]):
        return False
    rises, falls = sum(b > a for a, b in pairwise(times)), sum(b < a for a, b in pairwise(times))
    moves = len(set(times)) >= min(len(times), 3) or 0 < max(map(abs, times)) < 0.5
    return moves and min(rises, falls) <= (rises + falls) / 10


def _time_place(head: Head) -> int | None:
    """A column named for time, or else an index, or else a first column that runs like one."""
    first = head.value_columns[0]
    places = [i for i in head.value_columns if not all(map(is_logic, head.cells(i)))]
    for place in (first, *places):  # a time with few digits may begin with a run of 0s
        if TIME_NAME.match(fold(head.names[place])):
            return place
    if first in places and INDEX_NAME.match(fold(head.names[first])):
        return first
    in_volts = _unit_v(head, first) is not None
    if len(head.value_columns) > 1 and not in_volts and _runs_like_time(head.cells(first)):
        return first
    for place, name in head.names.items():
        if fold(name).startswith("time") and place not in head.value_columns:
            raise InputError(
                f"line {head.first_line}: {quote(head.rows[0][place])} is not a time. Export "
                "times as numbers, such as 0.0025 or 2.5 ms."
            )
    return next((i for i in places if INDEX_NAME.match(fold(head.names[i]))), None)


def _time_unit_ns(head: Head, place: int) -> float | None:
    label = head.label(place)
    if unit := _TIME_UNIT.search(label):
        return UNITS_NS[unit[1]]
    for word, unit_ns in _UNIT_WORDS_NS.items():
        if word in label:
            return unit_ns
    if INDEX_NAME.match(label) or re.search("sample|sequence", label):
        return None
    if re.search(r"[(\[/]", label):
        raise InputError(f"the unit of {quote(label)} is not known. Use s, ms, us, ns or ps.")
    return None if _counts_rows(head.cells(place)) else UNITS_NS["s"]


def _refuse_skipped_samples(times: list[str]) -> None:
    steps = [b - a for a, b in pairwise(int(t) for t in times if t.isdecimal() and len(t) < 30)]
    if steps and max(steps) > 2 * min(steps) + 1:
        raise InputError(
            "it leaves out repeated samples (dedup). Export it without, or as .sr or VCD."
        )


def _unit_v(head: Head, place: int) -> float | None:
    if unit := _VOLT_UNIT.search(head.label(place)):
        return UNITS_V[unit[1]]
    return 1.0 if "volt" in head.label(place) else None


def _level_columns(
    head: Head, vendor: Vendor, time_place: int | None
) -> tuple[list[Column], list[str]]:
    """The columns of levels, and a sentence for each of the others."""
    filled = {i for row in (head.names, head.rows[-1]) for i, cell in row.items() if cell}
    columns, left_out = [], []
    for place in sorted({*filled, *head.value_columns}):
        name = head.names[place]
        if place == time_place or vendor.settings and re.fullmatch(vendor.settings, fold(name)):
            continue
        if time_place is not None and _repeats_time(head, place, time_place):
            left_out.append(f"{_title(name, place)} is left out: it repeats the time")
        elif reason := _why_not_levels(head, place):
            left_out.append(f"{_title(name, place)} is left out: {reason}")
        else:
            columns.append(_level_column(head, place))
    return columns, left_out


def _repeats_time(head: Head, place: int, time_place: int) -> bool:
    """As where a scope puts each channel's own table beside the last."""
    cells = head.cells(place)
    return not head.names[place] and cells == head.cells(time_place) and _runs_like_time(cells)


def _in_hex(head: Head, place: int) -> bool:
    cells = head.cells(place)
    marked = csvcells.is_hex(cells[-1]) or re.search(r"[(\[]hex", head.label(place))
    return bool(marked) and reads(csvcells.hex_word, cells[-1])


def _why_not_levels(head: Head, place: int) -> str:
    name, cells = fold(head.names[place]), head.cells(place)
    if _in_hex(head, place):
        return ""
    if place not in head.value_columns:
        return "it holds text, not levels" if any(cells) else "its first rows are empty"
    counts = len(cells) >= MIN_COUNTER_ROWS or INDEX_NAME.match(name)
    if counts and _counts_rows(cells) or name in ("index", "#"):
        return "it counts the rows"
    if not reads(csvcells.level, cells[-1]) or TIME_NAME.match(name) and _runs_like_time(cells):
        return "it holds no levels"
    return "it has no name" if not name and any(head.names.values()) else ""


def _level_column(head: Head, place: int) -> Column:
    name, cells = plain(head.names[place]), head.cells(place)
    bits = _bit_names(name)
    if _in_hex(head, place):
        digits = max(len(cell.lower().removeprefix("0x")) for cell in cells)
        stem = f"{name or place}."
        bits = bits or tuple(f"{stem}{bit}" for bit in range(8 * min(-(-digits // 2), 4)))
        return Column(place, name, csvcells.hex_word, numeric=False, bits=bits)
    unit_v = _unit_v(head, place)
    read = partial(csvcells.level, unit_v=unit_v) if unit_v else csvcells.level
    logic = unit_v is None and all(map(is_logic, set(cells)))
    # Of several columns, one that begins as 0s and 1s is a wire.
    is_whole = unit_v is None and all(re.fullmatch("[0-9]{1,5}", cell) for cell in set(cells))
    may_be_port = is_whole and not bits and (not logic or len(head.value_columns) <= 2)
    return Column(place, name, read, _is_numeric(head, place), unit_v, logic, bits, may_be_port)


def _names_above(head: Head, columns: list[Column]) -> Iterator[list[str]]:
    """Each row that names the channels. A scope may put its settings between that and the data."""
    for row in head.above:
        names = [row[column.place] for column in columns]
        is_labelled = _NAMES_LABEL.fullmatch(fold(row[0])) and columns[0].place > 0
        are_names = is_labelled or all(_CHANNEL_NAME.fullmatch(fold(name)) for name in names)
        if are_names and row is not head.names and all(names) and len(set(names)) == len(names):
            yield names


def _port_bits(columns: list[Column], channels: list[Channel]) -> list[Channel]:
    bits = [
        Channel(f"{channel.name}.{bit}", channel.column, bit)
        for channel in channels
        if columns[channel.column].may_be_port
        for bit in range(PORT_BITS)
    ]
    return bits[: MAX_CHANNELS - len(channels)]


def _bit_names(name: str) -> tuple[str, ...]:
    """The channels that a column's name stands for.

    `D15-D8` is D8 to D15. `CH1-CH2` is a scope's difference of two channels.
    """
    span = _BIT_RANGE.fullmatch(name)
    if not span or not 3 <= int(span[2]) - int(span[3]) < 32 or fold(span[1]).startswith("c"):
        return ()
    return tuple(f"{span[1]}{bit}" for bit in range(int(span[3]), int(span[2]) + 1))


def _channels(columns: list[Column], stated: list[list[str]], numbered: bool) -> list[Channel]:
    """Named by the header. Where that is no help, by a list above it, or else by place."""
    headed = [column.name for column in columns]
    lists = [[*map(plain, names)] for names in stated if len(names) == len(columns)]
    useless = len(set(headed)) < len(headed) or {"", "logic"} & set(map(fold, headed))
    if not lists and (useless or numbered):
        lists = [[str(place) for place in range(len(columns))]]
    lists.insert(len(lists) if useless else 0, headed)
    channels = []
    for number, column in enumerate(columns):
        name, *aliases = (names[number] for names in lists)
        packed = [Channel(bit_name, number, bit) for bit, bit_name in enumerate(column.bits)]
        channels += packed or [Channel(name, number, aliases=tuple(aliases))]
    if len(channels) > MAX_CHANNELS:
        raise InputError(f"it has more than {MAX_CHANNELS:,} channels. Export fewer.")
    return channels
