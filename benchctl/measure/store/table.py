"""The one kind of result table: declared columns, a checksum on each row, and forgiving reading."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from benchctl.base.errors import InputError
from benchctl.base.quantities import MICRO, MILLI, ONE
from benchctl.base.text import fold, quote
from benchctl.measure.store.cells import (
    checksum_of,
    csv_line,
    in_ascii,
    marked,
    number_cell,
    read_number_cell,
    read_text_cell,
    text_cell,
    with_symbols,
)
from benchctl.measure.store.csv_rows import Cells, read_cells

T = TypeVar("T")
Values = dict[str, Any]  # by field: text, or a whole number of nano-units
COUNT, OWN = "count", "own"  # in place of a unit. OWN is whichever the row's `unit` column gives
SCALES = {"uA": MICRO, "mA": MILLI, "mV": MILLI, "V": ONE, "%": ONE, "°C": ONE, "x": 10, COUNT: 1}
SCALES["ohm"] = ONE


class Column(NamedTuple):
    """One column of a result file.

    `use` is whether the checksum covers it, a person may edit it, or it is only for the eye.
    """

    name: str
    unit: str | None = None  # None for text
    field: str = ""  # if not `name`
    use: Literal["checked", "free", "shown"] = "checked"
    prose: bool = False  # benchctl's own words, whose symbols are spelt in ASCII


@dataclass(frozen=True)
class Table:
    """The columns of one kind of result file. With none checked, it has no checksum.

    Stored files depend on which columns are checked, and on their order.
    """

    columns: tuple[Column, ...]  # all but the checksum, which comes last
    written_by: str  # the command
    if_changed: str = ""  # the message for a row whose checksum is wrong
    units: Mapping[str, int] | None = None  # that its `unit` column may give, with their scales
    required: tuple[str, ...] = ()  # the columns that a file must have; by default, all checked
    ascii_checksum: bool = False  # for cells with µ or Ω, which a spreadsheet's code page may lose
    added: tuple[Column, ...] = ()  # after the checksum. An earlier release's file has none
    remarks: str = ""  # the column that keeps what a person has typed between the rows

    @property
    def names(self) -> tuple[str, ...]:
        checksum = ["checksum"] if self.checked else []
        return (*(c.name for c in self.columns), *checksum, *(c.name for c in self.added))

    @cached_property
    def checked(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.use == "checked")

    @cached_property
    def _as_stored(self) -> tuple[Column, ...]:
        """The checked columns, with nothing respelt: an earlier release's prose has symbols."""
        return tuple(c._replace(prose=False) for c in self.columns if c.use == "checked")

    @property
    def header(self) -> str:
        return csv_line(self.names)

    def line(self, values: Values) -> str:
        cells = [self._cell(column, values) for column in self.columns]
        added = [self._cell(column, values) for column in self.added]
        checked = (cell for c, cell in zip(self.columns, cells, strict=True) if c.use == "checked")
        checksum = [self._checksum(checked)] if self.checked else []
        return csv_line([*cells, *checksum, *added])

    def text(self, rows: Iterable[Values]) -> str:
        return marked(self.header + "".join(map(self.line, rows)))

    def read(self, path: Path, make: Callable[[Values, Cells], T]) -> Iterator[T]:
        """Read a file's rows, and check each against its checksum.

        `make` turns a row into a record. Its InputError is given the file and the line.
        """
        required = self.required or (*self.checked, "checksum")
        for line, cells in read_cells(path, required, self.names, self.written_by, self.remarks):
            try:
                values = self._values(cells)
                expected = self._checksum(self._cell(c, values) for c in self._as_stored)
                values |= {c.name: with_symbols(values[c.name]) for c in self.columns if c.prose}
                record = make(values, cells)
                stored = fold(read_text_cell(cells, "checksum"))
                if self.checked and "checksum" in cells and stored != expected:
                    raise InputError(self.if_changed)
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
            yield record

    def _scale(self, unit: str, values: Values) -> int:
        return self.units[values["unit"]] if self.units and unit == OWN else SCALES[unit]

    def _cell(self, column: Column, values: Values) -> str:
        value = values.get(column.field or column.name)
        if column.unit is not None:
            return number_cell(value, self._scale(column.unit, values))
        text = in_ascii(value or "") if column.prose else value or ""
        return text if column.use == "shown" else text_cell(text)

    def _checksum(self, cells: Iterable[str]) -> str:
        if self.ascii_checksum:
            cells = (cell.encode("ascii", "ignore").decode() for cell in cells)
        return checksum_of(cells)

    def _values(self, cells: Cells) -> Values:
        values: Values = {}
        if self.units:
            typed = read_text_cell(cells, "unit")
            values["unit"] = next((unit for unit in self.units if fold(unit) == fold(typed)), None)
            if values["unit"] is None:
                known = " or ".join(filter(None, self.units))
                raise InputError(f"unit is {quote(typed)}. It must be {known}.")
        for name, unit, field, use, _ in (*self.columns, *self.added):
            if use != "shown" and unit is None:
                values.setdefault(field or name, read_text_cell(cells, name))
            elif use != "shown" and unit:
                suffix = fold(values["unit"] if unit == OWN else unit)
                scale = self._scale(unit, values)
                values[field or name] = read_number_cell(cells, name, scale, suffix)
        return values
