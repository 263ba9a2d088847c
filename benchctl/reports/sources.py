"""Result files of every kind, told apart by content and sorted into runs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NoReturn, TypeVar

from benchctl.base.errors import InputError
from benchctl.base.files import explained
from benchctl.base.grouping import grouped
from benchctl.base.text import LENIENT, plain, sniff_encoding
from benchctl.measure import flat_table
from benchctl.measure.characterise.findings import rows_result
from benchctl.measure.characterise.folder import read_history
from benchctl.measure.characterise.row_result import RowResult
from benchctl.measure.characterise.rows_table import ROWS_FILE, read_row_results
from benchctl.measure.check.history import History, board_results, histories
from benchctl.measure.check.record_reader import read_record, record_paths
from benchctl.measure.code_sweep.findings import code_result
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.code_sweep.table import read_points
from benchctl.measure.conditions import seconds_of
from benchctl.measure.notebook.findings import notes_result
from benchctl.measure.notebook.record import read_notes
from benchctl.measure.result import Result
from benchctl.measure.retests import RETESTED, outcome
from benchctl.measure.store.csv_rows import MAX_TITLE_ROWS
from benchctl.measure.vin_sweep.findings import vin_result
from benchctl.measure.vin_sweep.table import read_vin_runs
from benchctl.profiles.model import Profile
from benchctl.reports.labels import differences, in_order, labels_of
from benchctl.reports.rejudging import under_profile

C = TypeVar("C", Point, RowResult)

# The formats.
CODES = "codes"
SUPPLY = "supply"
DATASHEET = "rows"
BRING_UP = "record"
NOTEBOOK = "notebook"
_HEAD_BYTES = 2**16
# Words that only the header of that kind holds. Its reader then says what else is amiss.
_HEADER_WORDS = {
    DATASHEET: ("parameter", "uncertainty"),
    SUPPLY: ("direction", "vin"),
    NOTEBOOK: ("settings", "value", "remark"),
    CODES: ("control", "output"),
}


def load_runs(paths: Sequence[Path], profile: Profile | None = None) -> list[Result]:
    """In order of name. A file with no serial is a board of its own.

    With a `profile`, they are judged again under its spec and its names.
    """
    files = {file.resolve(): file for path in sorted(paths) for file in _files(path)}.values()
    of_format = grouped(files, _format)
    tables = {path: read_row_results(path) for path in of_format.get(DATASHEET, [])}
    # `folder/*.csv` names the curves too, and their table has them already.
    curves = {_curve(row).resolve() for rows in tables.values() for row in rows if row.file}
    names = _board_names([path for path in files if path.resolve() not in curves])

    def named(stored_as: str) -> list[tuple[Path, str]]:
        return [(path, names[path]) for path in of_format.get(stored_as, []) if path in names]

    brought_up = histories(read_record(path) for path, _ in named(BRING_UP))
    runs = [
        *_datasheet_runs((name, row) for path, name in named(DATASHEET) for row in tables[path]),
        *_code_runs((name, point) for path, name in named(CODES) for point in _points(path)),
        *(run for path, name in named(SUPPLY) for run in _supply_runs(path, name)),
        *(_of_board(run, names[Path(run.at.path)]) for run in board_results(brought_up)),
        *(_notebook_run(path, name) for path, name in named(NOTEBOOK)),
    ]
    if brought_up and not runs:
        raise InputError("every one of these records is struck out, so there is nothing to show.")
    if profile:
        runs = [under_profile(run, profile) for run in runs]
    if not runs:
        raise InputError("these files name each other as curves. Give files as they were saved.")
    return _with_names(runs)


def tray_runs(boards: Sequence[History]) -> list[Result]:
    """A tray's runs, as `load_runs` gives them, from records that are at hand."""
    return _with_names([_of_board(run, Path(run.at.path).stem) for run in board_results(boards)])


def summary_of(run: Result) -> str:
    is_retested = run.earlier and outcome(run) == RETESTED
    return f"{run.summary()}; {RETESTED}" if is_retested else run.summary()


def holds_results(path: Path) -> bool:
    try:
        return path.is_file() and bool(_format(path))
    except InputError:
        return False


def _of_board(run: Result, file_name: str) -> Result:
    run.board = run.at.serial or file_name
    run.repeat = ""
    return run


def _with_names(runs: list[Result]) -> list[Result]:
    """Names each run, and puts them in order."""
    for same in grouped(runs, labels_of).values():
        if len(same) > 1:
            for number, run in enumerate(sorted(same, key=lambda run: seconds_of(run.began)), 1):
                run.repeat = f"run {number}"
    for board, own in grouped(runs, lambda run: run.board).items():
        kinds = grouped(own, lambda run: run.kind.name)
        for kind, alike in kinds.items():
            for run, text in zip(alike, differences(list(map(labels_of, alike))), strict=True):
                told = ", ".join(filter(None, (kind if len(kinds) > 1 else "", text)))
                run.name = f"{board} ({told})" if told else board
    runs = sorted(runs, key=lambda run: in_order(run.name))
    return sorted(runs, key=lambda run: (in_order(run.board), run.at.temperature_nc or 0))


def _files(path: Path) -> list[Path]:
    with explained(path, "read"):
        if not path.is_dir():
            return [path]
        if (path / ROWS_FILE).is_file():
            return [path / ROWS_FILE]
    if records := record_paths(path):
        return records
    raise InputError(
        f"{path} is a folder with no {ROWS_FILE} and no bring-up record. Give one that "
        "`benchctl characterise` or a tray wrote, or name the result files in it."
    )


def _format(path: Path) -> str:
    with explained(path, "read"), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    text = head.decode(sniff_encoding(head), LENIENT).lower()
    if text.lstrip().startswith("{") or '"checks":' in text:
        return BRING_UP
    lines = text.splitlines()[: 2 * MAX_TITLE_ROWS]
    for line in lines:
        if all(word in line for word in flat_table.HEADER_WORDS):
            raise InputError(f"{path} is a table that `report` wrote. Give the results themselves.")
        for stored_as, words in _HEADER_WORDS.items():
            if "chip" in line and all(word in line for word in words):
                return stored_as
    if any("nominal" in line or "measured" in line for line in lines):
        return CODES
    raise InputError(
        f"{path} holds no results that benchctl knows. Give a CSV file from `benchctl sweep`, a "
        "notebook, a folder from `benchctl characterise`, or a bring-up record."
    )


def _board_names(files: Sequence[Path]) -> dict[Path, str]:
    def short(path: Path) -> str:
        return path.absolute().parent.name if path.name == ROWS_FILE else path.stem

    uses = Counter(map(short, files))
    return {path: plain(short(path) if uses[short(path)] == 1 else str(path)) for path in files}


def _points(path: Path) -> list[Point]:
    return read_points(path) or _no_readings(path)


def _no_readings(path: Path) -> NoReturn:
    raise InputError(f"{path} has a header but no readings. Run the sweep first.")


def _by_run(named: Iterable[tuple[str, C]]) -> Iterator[tuple[str, list[C]]]:
    """Each run's rows, with its board. A row comes with the name for a board with no serial."""

    def run_of(each: tuple[str, C]) -> tuple[object, ...]:
        name, row = each
        board = row.serial or name
        return board, row.chip, row.simulated, row.supply_nv, row.temperature_nc, row.load_na

    for alike in grouped(named, run_of).values():
        yield alike[0][0], [row for _, row in alike]


def _code_runs(points: Iterable[tuple[str, Point]]) -> list[Result]:
    return [_of_board(code_result(own), name) for name, own in _by_run(points)]


def _supply_runs(path: Path, name: str) -> list[Result]:
    return [_of_board(vin_result(run), name) for run in read_vin_runs(path) or _no_readings(path)]


def _notebook_run(path: Path, name: str) -> Result:
    notes = read_notes(path)
    if not any(note.chip for note in notes):
        raise InputError(f"{path} has no notes yet. Press n in the app to take one.")
    return _of_board(notes_result(notes), name)


def _datasheet_runs(named: Iterable[tuple[str, RowResult]]) -> Iterator[Result]:
    for name, rows in _by_run(named):
        run = _of_board(rows_result(rows), name)
        for table in dict.fromkeys(Path(row.path) for row in rows):
            history = read_history(table.parent) if table.name == ROWS_FILE else []
            run.warnings += [f"{each['time']}: {each['event']}" for each in history]
        for row in rows:
            if row.file and _curve(row).is_file():
                yield from _add_curves(run, _curve(row))
            elif row.file and row.measured:
                run.warnings.append(f"{row.file} is missing, so its curve is not drawn.")
        yield run


def _curve(row: RowResult) -> Path:
    return Path(row.path).with_name(row.file)


def _add_curves(run: Result, path: Path) -> Iterator[Result]:
    """Gives back those that are of another board, as runs of their own."""
    if _format(path) == SUPPLY:
        curves = _supply_runs(path, run.board)
    else:
        curves = _code_runs((run.board, point) for point in _points(path))
    for curve in curves:
        if curve.board == run.board:
            run.curves.append(curve)
        else:
            run.warnings.append(
                f"Warning: {path.name} is of board {curve.board}, not {run.board}, so it is "
                "shown apart. If that is one board, correct board_serial in the file."
            )
            yield curve
