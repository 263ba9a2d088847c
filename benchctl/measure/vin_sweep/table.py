"""A supply sweep as rows of a table: a reading, a transition, or the end of the search."""

from dataclasses import replace
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE
from benchctl.base.text import fold, quote
from benchctl.instruments.roles import BOARD_ROLES, CHIP_VIN, METER_ROLES, SUPPLY, unit_of
from benchctl.measure.leads import lead_drop
from benchctl.measure.measurement import FALLING, RISING
from benchctl.measure.notes import EDITED, joined, read_marks
from benchctl.measure.store.cells import checksum_of, number_cell
from benchctl.measure.store.csv_rows import Cells
from benchctl.measure.store.table import Column, Table, Values
from benchctl.measure.vin_sweep.curve import (
    EFFICIENCIES,
    RATIOS,
    Cut,
    End,
    Entry,
    ModeChange,
    VinConditions,
    VinReading,
    VinRun,
    VinSpan,
    chip_vin_nv,
    efficiencies_at,
)
from benchctl.measure.vin_sweep.plan import listed_voltages

_INSTRUMENTS = {SUPPLY: "supply"} | {role: f"{role}_meter" for role in METER_ROLES}
_CUT_SHORT = "cut short"  # as the mark of an `end`
_READ = (
    Column("kind"),
    Column("vin_v", "V", "vin_nv"),
    Column("direction"),
    Column("supply_v", "V", "supply_nv"),
    *(
        Column(f"{role}_ma", "mA", role) if unit_of(role) == "A" else Column(f"{role}_v", "V", role)
        for role in BOARD_ROLES
    ),
    *(Column(f"{name}_{end}") for name in EFFICIENCIES for end in ("percent", "rests_on")),
    Column("from_ratio", "x"),
    Column("to_ratio", "x"),
    Column("before_v", "V", "before_nv"),
    Column("after_v", "V", "after_nv"),
    Column("input_resolution_ma", "mA", "input_resolution_na"),
    Column("input_offset_ma", "mA", "input_offset_na"),
    *map(Column, ("time", "note")),
    Column("board_serial", field="serial"),
)
_COLUMNS = (
    *(c._replace(use="shown" if "efficiency" in c.name else "free") for c in _READ),
    *map(Column, ("chip", "settings")),
    Column("nominal_leds_ma", "mA", "nominal_leds_na"),
    Column("stated_vf_v", "V", "led_vf_nv"),
    Column("temperature_c", "°C", "temperature_nc"),
    Column("simulated"),
    Column("from_v", "V", "high_nv"),
    Column("to_v", "V", "low_nv"),
    Column("step_v", "V", "step_nv"),
    *(Column(_INSTRUMENTS[role]) for role in (SUPPLY, *BOARD_ROLES)),
    Column("version", use="free"),
)
TABLE = Table(
    _COLUMNS,
    written_by="benchctl sweep CHIP vin --out",
    if_changed="this row's conditions are not as the sweep saved them. Undo the change: only "
    "readings, board_serial and note may be edited.",
    required=(*(column.name for column in _COLUMNS if column.use != "shown"), "checksum"),
    added=(
        Column("chip_vin_v", use="shown"),
        Column("vin_meter_v", "V", CHIP_VIN),
        Column("drop_v", "V", "drop_nv"),
        Column("drop_doubt_v", "V", "drop_doubt_nv"),
        Column("vin_meter"),
        Column("lead_resistance_ohm", "ohm", "lead_nohm"),
        Column("fixture_ma", "mA", "fixture_na"),
        Column("dark_input_ma", "mA", "dark_na"),
        Column("marks"),
        Column("legs"),
        Column("points"),
        Column("readings_checksum"),  # which only shows an edit, and refuses nothing
    ),
)
_STATED = [
    *(column.field or column.name for column in _COLUMNS[len(_READ) :]),
    *("serial", "vin_meter", "lead_nohm", "fixture_na", "legs", "points"),
]


def values_of(entry: Entry, conditions: VinConditions) -> Values:
    values = vars(conditions) | vars(conditions.span)
    values["legs"] = FALLING if conditions.span.falls_only else ""
    values["points"] = conditions.span.listed
    values |= {_INSTRUMENTS[role]: name for role, name in conditions.instruments}
    values["simulated"] = "yes" if conditions.simulated else "no"
    if isinstance(entry, End):
        marks = _CUT_SHORT if entry.is_cut_short else ""
        return values | {
            "kind": "end",
            "note": entry.note,
            "dark_na": entry.dark_na,
            "marks": marks,
        }
    if isinstance(entry, Cut):
        return values | {"kind": "harm", "note": entry.why}
    if isinstance(entry, ModeChange):
        tenths = {name: round(10 * getattr(entry, name)) for name in ("from_ratio", "to_ratio")}
        return values | vars(entry) | tenths | {"kind": "transition", "vin_nv": entry.vin_nv}
    values["readings_checksum"] = _readings_checksum(entry)
    values["chip_vin_v"] = number_cell(chip_vin_nv(entry, conditions), ONE)
    for name, figure in efficiencies_at(entry, conditions).items():
        values[f"{name}_percent"] = f"{(figure.value or 0) / ONE:.2f}"
        values[f"{name}_rests_on"] = ", ".join(figure.rests_on)
    return values | vars(entry) | {**entry.values, "kind": "reading", "marks": joined(*entry.marks)}


def _readings_checksum(reading: VinReading) -> str:
    return checksum_of(str(reading.values.get(role, "")) for role in METER_ROLES)


def _marked_if_edited(reading: VinReading, stored_checksum: str) -> VinReading:
    """A file from before that column cannot tell."""
    if fold(stored_checksum) in ("", _readings_checksum(reading)) or EDITED in reading.marks:
        return reading
    return replace(reading, note=joined(reading.note, EDITED), marks=(*reading.marks, EDITED))


def read_vin_runs(path: Path) -> list[VinRun]:
    """One run, unless files have been joined. Efficiencies are worked out again, not read."""
    runs: dict[VinConditions, VinRun] = {}
    seen: dict[tuple[object, ...], Entry] = {}
    known: dict[tuple[object, ...], VinConditions] = {}  # which every row repeats

    def unless_seen(values: Values, cells: Cells) -> tuple[VinConditions, Entry | None]:
        stated = tuple(values[name] for name in _STATED)
        if stated not in known:
            known[stated] = _conditions(values, path)
        conditions = known[stated]
        entry = _entry(values, cells)
        if (earlier := seen.setdefault((conditions, *place_of(entry)), entry)) is entry:
            return conditions, entry
        if earlier != entry and not isinstance(entry, Cut | End):
            raise InputError(
                f"a second {fold(values['kind'])} at {cells['vin_v']} V, {entry.direction}. "
                "Delete one, or give each board its own board_serial."
            )
        return conditions, None

    for conditions, entry in TABLE.read(path, unless_seen):
        if entry is not None:
            runs.setdefault(conditions, VinRun(conditions)).add(entry)
    for run in runs.values():  # a spreadsheet may have sorted the rows
        run.readings.sort(key=_order)
        run.transitions.sort(key=_order)
    return list(runs.values())


def place_of(entry: Entry) -> tuple[object, ...]:
    """A run has at most one entry at each."""
    if isinstance(entry, Cut | End):
        return (type(entry),)
    return type(entry), entry.direction, entry.vin_nv


def _order(entry: VinReading | ModeChange) -> int:
    return -entry.vin_nv if entry.direction == FALLING else entry.vin_nv


def _require_volts(values: Values, *fields: str) -> None:
    for column in _COLUMNS:
        if column.field in fields and (values[column.field] or 0) <= 0:
            raise InputError(f"{column.name} must be a voltage above zero. Correct the cell.")


def _entry(values: Values, cells: Cells) -> Entry:
    kind = fold(values["kind"])
    direction = fold(values["direction"])
    if kind == "end":
        is_cut_short = values["marks"] == _CUT_SHORT
        if "marks" not in cells:  # version 1.0.0 said so only in words
            is_cut_short = "A mode change is missing" in values["note"]
        return End(values["note"], is_cut_short, values["dark_na"])
    if kind == "harm":
        return Cut(values["note"] or "the board read above its limits")
    if kind not in ("reading", "transition"):
        raise InputError(f"kind is {quote(kind)}. It must be reading, transition, harm or end.")
    if direction not in (FALLING, RISING):
        raise InputError(f"direction is {quote(direction)}. It must be falling or rising.")
    found: Values = {"direction": direction}
    if kind == "reading":
        _require_volts(values, "vin_nv")
        found |= {name: values[name] for name in ("vin_nv", "supply_nv", "time", "note")}
        found["version"] = values["version"]
        found |= {name: values[name] or 0 for name in ("input_resolution_na", "input_offset_na")}
        read = {role: values[role] for role in METER_ROLES if values[role] is not None}
        reading = VinReading(values=read, marks=read_marks(cells), **found)
        return _marked_if_edited(reading, values["readings_checksum"])
    for name in ("from_ratio", "to_ratio"):
        found[name] = next((ratio for ratio in RATIOS if 10 * ratio == values[name]), None)
        if found[name] is None:
            raise InputError(f"{name} must be 1, 1.5 or 2. Correct the cell.")
    _require_volts(values, "before_nv", "after_nv")
    found |= {name: values[name] for name in ("before_nv", "after_nv", "drop_nv", "drop_doubt_nv")}
    if found["drop_doubt_nv"] is None:  # an earlier release took no account of the leads
        simulated = fold(values["simulated"]) != "no"
        unknown = lead_drop(None, found["from_ratio"] * (values["nominal_leds_na"] or 0), simulated)
        found |= {"drop_nv": 0 if simulated else None, "drop_doubt_nv": unknown.resolution}
    return ModeChange(**found)


def _conditions(values: Values, path: Path) -> VinConditions:
    _require_volts(values, "low_nv", "high_nv", "step_nv")
    plain = ("settings", "led_vf_nv", "serial", "temperature_nc", "version", "lead_nohm")
    return VinConditions(
        chip=fold(values["chip"]),
        path=str(path),
        span=VinSpan(
            values["low_nv"],
            values["high_nv"],
            values["step_nv"],
            falls_only=fold(values["legs"]) == FALLING,
            listed_nv=listed_voltages(values["points"]),
        ),
        nominal_leds_na=values["nominal_leds_na"] or 0,
        fixture_na=values["fixture_na"] or 0,
        instruments=tuple((r, values[name]) for r, name in _INSTRUMENTS.items() if values[name]),
        simulated=fold(values["simulated"]) != "no",
        **{name: values[name] for name in plain},
    )
