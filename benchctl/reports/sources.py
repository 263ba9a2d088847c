"""Result files of every kind, told apart by content and sorted into runs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NoReturn

from benchctl.base.errors import InputError
from benchctl.base.files import explained
from benchctl.base.text import LENIENT, plain, sniff_encoding
from benchctl.measure.characterise.findings import judge_rows
from benchctl.measure.characterise.folder import read_history
from benchctl.measure.characterise.row_result import RowResult
from benchctl.measure.characterise.rows_table import ROWS_FILE, read_row_results
from benchctl.measure.check.history import History, histories
from benchctl.measure.check.record_reader import read_record, record_paths
from benchctl.measure.code_sweep.findings import judge
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.code_sweep.table import read_points
from benchctl.measure.notebook.record import read_notes
from benchctl.measure.store.csv_rows import MAX_TITLE_ROWS
from benchctl.measure.vin_sweep.curve import VinRun
from benchctl.measure.vin_sweep.table import read_vin_runs
from benchctl.reports.labels import Labels, brief, differences, grouped, in_order, stated
from benchctl.reports.runs import BringUpRun, CodeRun, DatasheetRun, NotebookRun, Run, SupplyRun

CODES, SUPPLY, DATASHEET, BRING_UP = "code sweep", "supply sweep", "datasheet", "bring-up"
NOTEBOOK = "notebook"
_HEAD_BYTES = 2**16
# Words that only the header of that kind holds. Its reader then says what else is amiss.
_HEADER_WORDS = {
    DATASHEET: ("parameter", "uncertainty"),
    SUPPLY: ("direction", "vin"),
    NOTEBOOK: ("settings", "value", "remark"),
    CODES: ("control", "output"),
}


def load_runs(paths: Sequence[Path]) -> list[Run]:
    """In order of name. A file with no serial is a board of its own."""
    files = {file.resolve(): file for path in sorted(paths) for file in _files(path)}.values()
    of_kind = grouped(files, _kind)
    tables = {path: read_row_results(path) for path in of_kind.get(DATASHEET, [])}
    # `folder/*.csv` names the curves too, and their table has them already.
    curves = {_curve(path, r).resolve() for path, rows in tables.items() for r in rows if r.file}
    names = _board_names([path for path in files if path.resolve() not in curves])

    def named(kind: str) -> list[tuple[Path, str]]:
        return [(path, names[path]) for path in of_kind.get(kind, []) if path in names]

    brought_up = histories(read_record(path) for path, _ in named(BRING_UP))
    runs: list[Run] = [
        *_datasheet_runs(
            (path, name, row) for path, name in named(DATASHEET) for row in tables[path]
        ),
        *_code_runs((name, point) for path, name in named(CODES) for point in _points(path)),
        *(run for path, name in named(SUPPLY) for run in _supply_runs(path, name)),
        *(_bring_up_run(board, names[board.runs[-1].path]) for board in brought_up),
        *(_notebook_run(path, name) for path, name in named(NOTEBOOK)),
    ]
    if not runs:
        raise InputError("these files name each other as curves. Give files as they were saved.")
    return _with_names(runs)


def _with_names(runs: Iterable[Run]) -> list[Run]:
    """Names each run, and puts them in order."""
    runs = list(runs)
    for same in grouped(runs, lambda run: run.labels).values():
        if len(same) > 1:
            for number, run in enumerate(sorted(same, key=lambda run: run.began_s), 1):
                run.labels = run.labels._replace(repeat=f"run {number}")
    for board, own in grouped(runs, lambda run: run.labels.board).items():
        kinds = grouped(own, lambda run: run.labels.kind)
        for kind, alike in kinds.items():
            for run, text in zip(alike, differences([run.labels for run in alike]), strict=True):
                told = ", ".join(filter(None, (kind if len(kinds) > 1 else "", text)))
                run.name = f"{board} ({told})" if told else board
    return sorted(runs, key=lambda run: in_order(run.name))


def tray_runs(boards: Iterable[History]) -> list[Run]:
    """A tray's runs, as `load_runs` gives them, from records that are at hand."""
    return _with_names(_bring_up_run(board, board.runs[-1].path.stem) for board in boards)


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


def _kind(path: Path) -> str:
    with explained(path, "read"), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    text = head.decode(sniff_encoding(head), LENIENT).lower()
    if text.lstrip().startswith("{") or '"checks":' in text:
        return BRING_UP
    lines = text.splitlines()[: 2 * MAX_TITLE_ROWS]
    for line in lines:
        for kind, words in _HEADER_WORDS.items():
            if "chip" in line and all(word in line for word in words):
                return kind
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


def _code_runs(points: Iterable[tuple[str, Point]]) -> list[CodeRun]:
    """Each point comes with the name that its board has if it has no serial."""

    def labels(named: tuple[str, Point]) -> Labels:
        name, point = named
        at = point.conditions
        held = at.supply_nv, at.temperature_nc, at.load_na
        return stated(point.serial or name, CODES, point.chip, point.simulated, *held)

    groups = grouped(points, labels)
    return [CodeRun(key, judge(point for _, point in group)) for key, group in groups.items()]


def _supply_runs(path: Path, name: str) -> list[SupplyRun]:
    return [_supply_run(sweep, name) for sweep in read_vin_runs(path) or _no_readings(path)]


def _supply_run(sweep: VinRun, name: str) -> SupplyRun:
    at = sweep.conditions
    labels = stated(at.serial or name, SUPPLY, at.chip, at.simulated, None, at.temperature_nc)
    return SupplyRun(labels._replace(settings=brief(at.settings)), sweep)


def _bring_up_run(history: History, name: str) -> BringUpRun:
    record = history.last
    board = plain(record.board_serial) or name
    return BringUpRun(stated(board, BRING_UP, plain(record.chip), record.simulated), history)


def _notebook_run(path: Path, name: str) -> NotebookRun:
    """One run, even of several boards or chips: its table then has a column for each."""
    notes = read_notes(path)
    if not any(note.chip for note in notes):
        raise InputError(f"{path} has no notes yet. Press n in the app to take one.")
    serials, chips = ({vars(n)[field] for n in notes if n.chip} for field in ("serial", "chip"))
    board = (serials.pop() if len(serials) == 1 else "") or name
    simulated = any(note.simulated for note in notes)
    return NotebookRun(stated(board, NOTEBOOK, ", ".join(sorted(chips)), simulated), notes)


def _datasheet_runs(rows: Iterable[tuple[Path, str, RowResult]]) -> Iterable[Run]:
    def labels(found: tuple[Path, str, RowResult]) -> Labels:
        _, name, row = found
        held = row.supply_nv, row.temperature_nc, row.load_na
        return stated(row.serial or name, DATASHEET, row.chip, row.simulated, *held)

    for key, group in grouped(rows, labels).items():
        run = DatasheetRun(key, judge_rows(row for _, _, row in group))
        for folder in dict.fromkeys(path.parent for path, _, _ in group if path.name == ROWS_FILE):
            run.warnings += [f"{each['time']}: {each['event']}" for each in read_history(folder)]
        for path, _, row in group:
            if row.file and _curve(path, row).is_file():
                yield from _add_curves(run, _curve(path, row))
            elif row.file and row.measured:
                run.warnings.append(f"{row.file} is missing, so its curve is not drawn.")
        yield run


def _curve(table: Path, row: RowResult) -> Path:
    return table.with_name(row.file)


def _add_curves(run: DatasheetRun, path: Path) -> Iterable[Run]:
    """Gives back those that are of another board, as runs of their own."""
    board = run.labels.board
    curves: Sequence[CodeRun | SupplyRun]
    if _kind(path) == SUPPLY:
        curves = _supply_runs(path, board)
    else:
        curves = _code_runs((board, point) for point in _points(path))
    for curve in curves:
        if curve.labels.board == board:
            curve.name = board
            run.curves.append(curve)
        else:
            run.warnings.append(
                f"Warning: {path.name} is of board {curve.labels.board}, not {board}, so it is "
                "shown apart. If that is one board, correct board_serial in the file."
            )
            yield curve
