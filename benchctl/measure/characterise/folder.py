"""The folder of a run: every reading as it comes, the rows made from them, and resuming."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import explained
from benchctl.base.quantities import MILLI, ONE, format_quantity
from benchctl.instruments.instrument import Reading
from benchctl.instruments.roles import unit_of
from benchctl.measure.characterise.curves import CODES_FILE, CURVE_FILES
from benchctl.measure.characterise.probes import Probe
from benchctl.measure.characterise.row_result import RowResult
from benchctl.measure.characterise.rows_table import ROWS_FILE, read_row_results, rows_text
from benchctl.measure.code_sweep.resuming import Condition, refuse_any
from benchctl.measure.store.cells import (
    checksum_of,
    csv_line,
    number_cell,
    read_number_cell,
    read_text_cell,
    text_cell,
)
from benchctl.measure.store.csv_rows import RecordLayout, read_records
from benchctl.measure.store.guarded_file import GuardedFile

READINGS_FILE, REPORT_FILE = "readings.csv", "report.html"
_COLUMNS = ("role", "state", "reading", "resolution", "offset", "unit", "time", "checksum")
_LAYOUT = RecordLayout(_COLUMNS, _COLUMNS, written_by="benchctl characterise")


def own_files(folder: Path) -> list[Path]:
    names = (ROWS_FILE, READINGS_FILE, REPORT_FILE, CODES_FILE, CURVE_FILES)
    return [path for name in names for path in sorted(folder.glob(name))]


def check_folder(folder: Path, resume: bool, overwrite: bool) -> None:
    if resume and overwrite:
        raise InputError("--resume does not go with --overwrite. Give one of them.")
    with explained(folder, "use"):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Give --out a folder.")
        if not folder.absolute().parent.is_dir():
            raise InputError(f"{folder}: the folder above it is missing. Choose another.")
        if resume and not (folder / ROWS_FILE).is_file():
            raise InputError(f"there is no run in {folder} to resume. Leave --resume out.")
        if not (resume or overwrite) and (found := own_files(folder)):
            raise InputError(f"{found[0]} exists. Give --resume, --overwrite or another folder.")


def start_afresh(folder: Path) -> None:
    """An earlier run's curves must go too, or a later --resume would take them for this one's."""
    with explained(folder, "write in"):
        folder.mkdir(exist_ok=True)
        for path in own_files(folder):
            path.unlink()


class RowsFile(GuardedFile):
    def save(self, results: Sequence[RowResult]) -> None:
        self._write(rows_text(results))


def earlier_rows(folder: Path, planned: Sequence[RowResult]) -> list[RowResult]:
    """Refused, naming what differs, unless the run was begun under these conditions."""
    path = folder / ROWS_FILE
    stored = read_row_results(path)
    refuse_any(path, list(_compared(stored[0], planned[0])))
    for was, now in zip(stored, planned, strict=False):
        refuse_any(path, [(_figures(was), _figures(now))])
    refuse_any(path, [(f"{len(stored)} rows", f"{len(planned)} rows")])
    return stored


def _figures(result: RowResult) -> str:
    figures = (result.minimum, result.typical, result.maximum)
    return f"{result.name} at {'/'.join(result.text(each) or '-' for each in figures)}"


def _compared(stored: RowResult, planned: RowResult) -> Iterator[Condition]:
    was, now = _described(stored), _described(planned)
    for name in was | now:
        yield was.get(name, f"no {name}"), now.get(name, f"no {name}")


def _described(result: RowResult) -> dict[str, str]:
    stated = {"VIN": (result.supply_nv, "V"), "temperature": (result.temperature_nc, "C")}
    stated["load"] = result.load_na, "A"
    described = {"chip": result.chip, "serial": result.serial}
    described |= {n: format_quantity(v, unit) for n, (v, unit) in stated.items() if v is not None}
    for text, suffix in ((result.board, ""), (result.instruments, " instrument")):
        for name, _, value in (each.partition(": ") for each in text.split("; ") if each):
            described[name + suffix] = " ".join(value.split())
    return {name: f"{name} {text}" for name, text in described.items() if text}


class ReadingsFile(GuardedFile):
    """A reading that cannot be saved is not kept."""

    def __init__(self, path: Path, probes: Sequence[Probe]) -> None:
        super().__init__(path, overwrite=True)
        self.readings: dict[Probe, Reading] = {}
        self.times: dict[Probe, str] = {}
        if path.exists():
            self._load(path, {(probe.role, probe.state): probe for probe in probes})

    def put(self, probe: Probe, reading: Reading) -> None:
        self.times[probe] = datetime.now().astimezone().isoformat(timespec="seconds")
        self._save(self.readings | {probe: reading})

    def drop(self, probe: Probe) -> None:
        self._save({other: reading for other, reading in self.readings.items() if other != probe})

    def _save(self, readings: dict[Probe, Reading]) -> None:
        lines: list[Sequence[str]] = [_COLUMNS]
        for probe, reading in readings.items():
            cells = _cells(probe, reading)
            lines.append((*cells, text_cell(self.times[probe]), checksum_of(cells)))
        self._write("".join(map(csv_line, lines)))
        self.readings = readings

    def _load(self, path: Path, probes: dict[tuple[str, str], Probe]) -> None:
        for line, cells in read_records(path, _LAYOUT):
            role, state = read_text_cell(cells, "role"), read_text_cell(cells, "state")
            try:
                if (probe := probes.get((role, state))) is None:
                    raise InputError(f"this run plans no reading with {state}.")
                scale = _scale(probe)[1]
                numbers = (read_number_cell(cells, name, scale) or 0 for name in _COLUMNS[2:5])
                reading = Reading(*numbers)
                if read_text_cell(cells, "checksum").lower() != checksum_of(_cells(probe, reading)):
                    raise InputError("this reading is not as it was saved.")
            except InputError as error:
                cure = "Delete the line, and the reading is taken again."
                raise InputError(f"{path}, line {line}: {error} {cure}") from None
            self.readings[probe], self.times[probe] = reading, read_text_cell(cells, "time")


def _scale(probe: Probe) -> tuple[str, int]:
    return ("mA", MILLI) if unit_of(probe.role) == "A" else ("V", ONE)


def _cells(probe: Probe, reading: Reading) -> list[str]:
    unit, scale = _scale(probe)
    return [probe.role, probe.state, *(number_cell(nano, scale) for nano in reading), unit]
