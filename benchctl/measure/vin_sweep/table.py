"""The rows of a supply sweep's file: a reading, a transition, or the end of the search."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import MILLI, ONE
from benchctl.base.text import fold, quote
from benchctl.instruments.roles import METER_ROLES, SUPPLY, unit_of
from benchctl.measure.store.cells import (
    checksum_of,
    csv_line,
    number_cell,
    read_number_cell,
    read_text_cell,
    text_cell,
)
from benchctl.measure.store.csv_rows import RecordLayout, has_columns, read_records
from benchctl.measure.vin_sweep.curve import (
    FALLING,
    RATIOS,
    RISING,
    Direction,
    ModeChange,
    VinConditions,
    VinReading,
    VinRun,
    VinSpan,
    backlight_efficiency,
    pump_efficiency,
)

Cells = dict[str, str]

_METERS = {
    role: (f"{role}_ma", MILLI) if unit_of(role) == "A" else (f"{role}_v", ONE)
    for role in METER_ROLES
}
_INSTRUMENTS = {SUPPLY: "supply"} | {role: f"{role}_meter" for role in METER_ROLES}
_TELLING = ("vin_v", "direction")
_CONDITIONS = (
    *("chip", "settings", "nominal_leds_ma", "stated_vf_v", "temperature_c", "simulated"),
    *("from_v", "to_v", "step_v", *_INSTRUMENTS.values()),
)
COLUMNS = (
    *("kind", *_TELLING, "supply_v", *(name for name, _ in _METERS.values())),
    *("efficiency_percent", "efficiency_rests_on"),
    *("backlight_efficiency_percent", "backlight_efficiency_rests_on"),
    *("from_ratio", "to_ratio", "before_v", "after_v", "input_resolution_ma", "input_offset_ma"),
    *("time", "note", "board_serial", *_CONDITIONS, "version", "checksum"),
)
HEADER = csv_line(COLUMNS)


def is_vin_file(path: Path) -> bool:
    """Whether it is a supply sweep's, and not a code sweep's."""
    return has_columns(path, _TELLING)


def reading_row(reading: VinReading, conditions: VinConditions) -> str:
    cells = {
        "kind": "reading",
        "vin_v": number_cell(reading.vin_nv, ONE),
        "direction": reading.direction,
        "supply_v": number_cell(reading.supply_nv, ONE),
        "input_resolution_ma": number_cell(reading.input_resolution_na, MILLI),
        "input_offset_ma": number_cell(reading.input_offset_na, MILLI),
        "time": text_cell(reading.time),
        "note": text_cell(reading.note),
    }
    for role, (name, scale) in _METERS.items():
        cells[name] = number_cell(reading.values.get(role), scale)
    for name, figure in (
        ("efficiency", pump_efficiency(reading, conditions)),
        ("backlight_efficiency", backlight_efficiency(reading, conditions)),
    ):
        if figure:
            cells[f"{name}_percent"] = f"{figure.value:.2f}"
            cells[f"{name}_rests_on"] = ", ".join(figure.rests_on)
    return _row(cells, conditions)


def transition_row(change: ModeChange, conditions: VinConditions) -> str:
    cells = {
        "kind": "transition",
        "vin_v": number_cell(change.vin_nv, ONE),
        "direction": change.direction,
        "from_ratio": f"{change.from_ratio:g}",
        "to_ratio": f"{change.to_ratio:g}",
        "before_v": number_cell(change.before_nv, ONE),
        "after_v": number_cell(change.after_nv, ONE),
    }
    return _row(cells, conditions)


def end_row(search_note: str, conditions: VinConditions) -> str:
    return _row({"kind": "end", "note": text_cell(search_note)}, conditions)


def _row(cells: Cells, conditions: VinConditions) -> str:
    whole = cells | dict(_condition_cells(conditions))
    return csv_line(whole.get(name, "") for name in COLUMNS)


@lru_cache(maxsize=1)
def _condition_cells(conditions: VinConditions) -> Mapping[str, str]:
    names = dict(conditions.instruments)
    cells = {
        "chip": text_cell(conditions.chip),
        "board_serial": text_cell(conditions.serial),
        "settings": text_cell(conditions.settings),
        "nominal_leds_ma": number_cell(conditions.nominal_leds_na, MILLI),
        "stated_vf_v": number_cell(conditions.led_vf_nv, ONE),
        "temperature_c": number_cell(conditions.temperature_nc, ONE),
        "simulated": "yes" if conditions.simulated else "no",
        "from_v": number_cell(conditions.span.high_nv, ONE),
        "to_v": number_cell(conditions.span.low_nv, ONE),
        "step_v": number_cell(conditions.span.step_nv, ONE),
        **{column: text_cell(names.get(role, "")) for role, column in _INSTRUMENTS.items()},
        "version": text_cell(conditions.version),
    }
    return cells | {"checksum": checksum_of(cells[name] for name in _CONDITIONS)}


def read_vin_runs(path: Path) -> list[VinRun]:
    """One run, unless files have been joined. Efficiencies are worked out again, not read."""
    runs: dict[VinConditions, VinRun] = {}
    seen: dict[tuple[object, ...], object] = {}
    required = tuple(name for name in COLUMNS if "efficiency" not in name)
    for line, cells in read_records(path, RecordLayout(required, COLUMNS)):
        try:
            conditions = _conditions(cells)
            _add(runs.setdefault(conditions, VinRun(conditions)), cells, seen)
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    for run in runs.values():  # a spreadsheet may have sorted the rows
        run.readings.sort(key=lambda reading: _order(reading.direction, reading.vin_nv))
        run.transitions.sort(key=lambda change: _order(change.direction, change.vin_nv))
    return list(runs.values())


def _order(direction: Direction, vin_nv: int) -> int:
    return -vin_nv if direction == FALLING else vin_nv


def _add(run: VinRun, cells: Cells, seen: dict[tuple[object, ...], object]) -> None:
    kind = fold(read_text_cell(cells, "kind"))
    if kind == "end":
        run.search_note = read_text_cell(cells, "note")
        return
    if kind not in ("reading", "transition"):
        raise InputError(f"kind is {quote(kind)}. It must be reading, transition or end.")
    found = _reading(cells) if kind == "reading" else _transition(cells)
    earlier = seen.setdefault((run.conditions, kind, found.direction, found.vin_nv), found)
    if earlier != found:
        raise InputError(
            f"a second {kind} at {cells['vin_v']} V, {found.direction}. Delete one, or give each "
            "board its own board_serial."
        )
    if earlier is not found:
        return
    if isinstance(found, VinReading):
        run.readings.append(found)
    else:
        run.transitions.append(found)


def _volts(cells: Cells, name: str) -> int:
    value_nv = read_number_cell(cells, name, ONE, "v")
    if value_nv is None or value_nv <= 0:
        raise InputError(f"{name} must be a voltage above zero. Correct the cell.")
    return value_nv


def _direction(cells: Cells) -> Direction:
    text = read_text_cell(cells, "direction")
    if fold(text) not in (FALLING, RISING):
        raise InputError(f"direction is {quote(text)}. It must be falling or rising.")
    return FALLING if fold(text) == FALLING else RISING


def _reading(cells: Cells) -> VinReading:
    values = {
        role: read_number_cell(cells, name, scale, name.rpartition("_")[2])
        for role, (name, scale) in _METERS.items()
    }
    return VinReading(
        vin_nv=_volts(cells, "vin_v"),
        direction=_direction(cells),
        supply_nv=read_number_cell(cells, "supply_v", ONE, "v"),
        values={role: value for role, value in values.items() if value is not None},
        input_resolution_na=read_number_cell(cells, "input_resolution_ma", MILLI, "ma") or 0,
        input_offset_na=read_number_cell(cells, "input_offset_ma", MILLI, "ma") or 0,
        time=read_text_cell(cells, "time"),
        note=read_text_cell(cells, "note"),
    )


def _transition(cells: Cells) -> ModeChange:
    def ratio(name: str) -> float:
        tenths = read_number_cell(cells, name, 10, "x")
        for each in RATIOS:
            if tenths == 10 * each:
                return each
        raise InputError(f"{name} is {quote(cells[name])}. It must be 1, 1.5 or 2.")

    return ModeChange(
        from_ratio=ratio("from_ratio"),
        to_ratio=ratio("to_ratio"),
        direction=_direction(cells),
        before_nv=_volts(cells, "before_v"),
        after_nv=_volts(cells, "after_v"),
    )


def _conditions(cells: Cells) -> VinConditions:
    names = {role: read_text_cell(cells, column) for role, column in _INSTRUMENTS.items()}
    conditions = VinConditions(
        chip=fold(read_text_cell(cells, "chip")),
        span=VinSpan(_volts(cells, "to_v"), _volts(cells, "from_v"), _volts(cells, "step_v")),
        settings=read_text_cell(cells, "settings"),
        nominal_leds_na=read_number_cell(cells, "nominal_leds_ma", MILLI, "ma") or 0,
        led_vf_nv=read_number_cell(cells, "stated_vf_v", ONE, "v"),
        serial=read_text_cell(cells, "board_serial"),
        temperature_nc=read_number_cell(cells, "temperature_c", ONE, "°c"),
        instruments=tuple((role, name) for role, name in names.items() if name),
        simulated=fold(read_text_cell(cells, "simulated")) != "no",
        version=read_text_cell(cells, "version"),
    )
    if fold(read_text_cell(cells, "checksum")) != _condition_cells(conditions)["checksum"]:
        raise InputError(
            "this row's conditions are not as the sweep saved them. Undo the change: only "
            "readings, board_serial and note may be edited."
        )
    return conditions
