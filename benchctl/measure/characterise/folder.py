"""The folder of a run: every reading as it comes, the rows made from them, and resuming."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import explained
from benchctl.base.quantities import MILLI, ONE
from benchctl.instruments.instrument import Reading
from benchctl.instruments.roles import unit_of
from benchctl.measure.characterise.curves import CODES_FILE, CURVE_FILES
from benchctl.measure.characterise.probes import Probe
from benchctl.measure.characterise.rows_table import ROWS_FILE
from benchctl.measure.conditions import time_now
from benchctl.measure.store.csv_rows import Cells
from benchctl.measure.store.guarded_file import GuardedFile, TableFile, is_locked
from benchctl.measure.store.table import OWN, Column, Table, Values

READINGS_FILE, HISTORY_FILE, REPORT_FILE = "readings.csv", "history.csv", "report.html"
_AGAIN = "Delete the line, and the reading is taken again."
_READINGS = Table(
    (
        *map(Column, ("role", "state")),
        Column("reading", OWN, "value"),
        *(Column(name, OWN) for name in ("resolution", "offset")),
        Column("unit"),
        Column("time", use="free"),
    ),
    written_by="benchctl characterise",
    if_changed=f"this reading is not as it was saved. {_AGAIN}",
    units={"mA": MILLI, "V": ONE},
)
_HISTORY = Table(
    (Column("time"), Column("event", prose=True)),
    written_by="benchctl characterise",
    if_changed="this line is not as it was saved. Undo the change.",
)


def own_files(folder: Path) -> list[Path]:
    names = (ROWS_FILE, READINGS_FILE, HISTORY_FILE, REPORT_FILE, CODES_FILE, CURVE_FILES)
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
        for path in own_files(folder):
            if (overwrite or path.name == REPORT_FILE) and (path.is_dir() or is_locked(path)):
                raise InputError(
                    f"{path} cannot be replaced: it is read-only, open in a spreadsheet, or a "
                    "folder. Nothing was changed. Free it, or give another --out."
                )


@contextmanager
def starting_afresh(folder: Path) -> Iterator[None]:
    """An earlier run's files all go once the new one's first is saved, or else none does."""
    aside: dict[Path, Path] = {}
    try:
        with explained(folder, "write in"):
            folder.mkdir(exist_ok=True)
        for path in own_files(folder):
            with explained(path, "replace"):
                aside[path] = path.replace(path.with_name(f".{path.name}.replaced"))
        yield
    except BaseException:
        for path, moved in aside.items():
            moved.replace(path)
        raise
    for moved in aside.values():
        moved.unlink()


def read_history(folder: Path) -> list[Values]:
    """What has been done to a run since it began: a `time` and an `event` for each."""
    path = folder / HISTORY_FILE
    return list(_HISTORY.read(path, lambda values, _: values)) if path.exists() else []


def add_history(folder: Path, events: Sequence[str]) -> None:
    rows = [*read_history(folder), *({"time": time_now(), "event": event} for event in events)]
    GuardedFile(folder / HISTORY_FILE, overwrite=True).write(_HISTORY.text(rows))


class ReadingsFile(TableFile):
    """`readings.csv`, from which every row is worked out. What it holds already is kept."""

    def __init__(self, path: Path, probes: Sequence[Probe]) -> None:
        super().__init__(_READINGS, path, overwrite=True)
        self._planned = {(probe.role, probe.state): probe for probe in probes}
        rows = dict(_READINGS.read(path, self._row)) if path.exists() else {}
        self.go_on_from(rows)
        self.readings = {
            p: Reading(*(v[name] for name in Reading._fields)) for p, v in rows.items()
        }
        self.times: dict[Probe, str] = {probe: values["time"] for probe, values in rows.items()}

    def add(self, probe: Probe, reading: Reading) -> None:
        unit, self.times[probe] = "mA" if unit_of(probe.role) == "A" else "V", time_now()
        place = {"role": probe.role, "state": probe.state, "unit": unit, "time": self.times[probe]}
        self.put(probe, place | reading._asdict())
        self.readings[probe] = reading

    def forget(self, probe: Probe) -> None:
        self.drop(probe)
        self.readings.pop(probe, None)

    def _row(self, values: Values, _: Cells) -> tuple[Probe, Values]:
        if (probe := self._planned.get((values["role"], values["state"]))) is None:
            raise InputError(f"this run plans no reading with {values['state']}. {_AGAIN}")
        return probe, values
