"""The bench file: which instrument is wired where, and how far the supply may go."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchctl.base.document import Document
from benchctl.base.errors import InputError, LimitError
from benchctl.base.files import user_path
from benchctl.base.quantities import MILLI, ONE, format_quantity
from benchctl.base.text import fold, quote
from benchctl.base.yamltree import Node
from benchctl.chips.estimate import ADAPTER_HIGH_NV, PIN_HEADROOM_NV
from benchctl.chips.model import Chip
from benchctl.instruments.address import (
    MANUAL,
    MAX_CHANNELS,
    SERIAL_NUMBERS,
    SERIAL_WORDS,
    SIMULATED,
    Address,
    parse_resource,
)
from benchctl.instruments.roles import BOARD_ROLES, METER_ROLES, SUPPLY
from benchctl.simboard.faults import Faults, read_faults

FORMAT = 1
LOWEST_UNSHIFTED_NV = ADAPTER_HIGH_NV - PIN_HEADROOM_NV
_KEYS = ("format", "supply", "meters", "level_shifter", "simulate")
# With the unit of each, and the most that a bench for these chips could have.
_FIGURES = {"lead_resistance": ("ohm", 10 * ONE), "fixture_current": ("A", 200 * MILLI)}
_SERIAL_KEYS = ("model", *SERIAL_NUMBERS, *SERIAL_WORDS)


@dataclass(frozen=True)
class BenchFile:
    supply: Address | None = None
    meters: Mapping[str, Address] = field(default_factory=dict)  # by role
    max_voltage_nv: int = 4200 * MILLI
    current_limit_na: int = 400 * MILLI
    level_shifter: bool = False
    faults: Faults = Faults()
    lead_nohm: int | None = None  # from the supply to the board and back, if it is stated
    fixture_na: int = 0  # what the board draws without the chip
    path: Path | None = field(default=None, compare=False)  # that it was read from

    @property
    def addresses(self) -> dict[str, Address]:
        return ({SUPPLY: self.supply} if self.supply else {}) | dict(self.meters)

    @property
    def simulated(self) -> bool:
        """Whether any instrument is."""
        return any(address.resource == SIMULATED for address in self.addresses.values())

    def vin_range_nv(self, chip: Chip) -> tuple[int, int]:
        lowest_nv = 0 if self.level_shifter else LOWEST_UNSHIFTED_NV
        if chip.supply is None:
            return lowest_nv, self.max_voltage_nv
        allowed = chip.supply.vin_nv
        return max(lowest_nv, allowed.low), min(self.max_voltage_nv, allowed.high)

    def check_vin(self, chip: Chip, vin_nv: int) -> None:
        """Raise, naming the limit, unless the supply may be set to this."""
        vin = f"VIN {format_quantity(vin_nv, 'V')}"
        if vin_nv > self.max_voltage_nv:
            most = format_quantity(self.max_voltage_nv, "V")
            raise LimitError(
                f"{vin} is above the bench's max_voltage of {most}. Lower it, or raise "
                "max_voltage in the bench file."
            )
        if vin_nv < LOWEST_UNSHIFTED_NV and not self.level_shifter:
            raise LimitError(
                f"{vin} is below 3 V, where the adapter's 3.3 V would damage the chip's pins. "
                "That needs a level shifter, and `level_shifter: yes` in the bench file."
            )
        if chip.supply and not chip.supply.vin_nv.holds(vin_nv):
            allowed = chip.supply.vin_nv.text("V")
            raise LimitError(f"{vin} is outside the {chip.label}'s range. Use {allowed}.")


def _everything_simulated() -> dict[str, Address]:
    return dict.fromkeys(BOARD_ROLES, Address(SIMULATED))


def find_bench(text: str | os.PathLike[str] | None) -> BenchFile | None:
    """From the text of `--bench`, or else BENCHCTL_BENCH. Nothing is opened but the file."""
    named = os.environ.get("BENCHCTL_BENCH", "").strip() if text is None else os.fspath(text)
    if not named:
        return None
    if fold(named) == SIMULATED:
        return BenchFile(Address(SIMULATED), _everything_simulated())
    try:
        return read_bench(user_path(named))
    except InputError as error:
        if text is None:
            raise InputError(f"{error}\nThat file is named by BENCHCTL_BENCH.") from None
        raise


def read_bench(path: Path, text: str | None = None) -> BenchFile:
    doc = Document(path, text)
    doc.require_format(FORMAT)
    bench = BenchFile()
    with doc.attempt(1):
        keys = doc.mapping(doc.root, (*_KEYS, *_FIGURES))
        bench = _Reader(doc).bench(keys)
    doc.finish()
    return replace(bench, path=path.absolute())


class _Reader:
    """Each entry is tried on its own, so that every mistake is told at once."""

    def __init__(self, doc: Document) -> None:
        self.doc = doc
        self._roles: dict[str, str] = {}  # by resource

    def bench(self, keys: dict[str, Node]) -> BenchFile:
        doc, usual = self.doc, BenchFile()
        supply, limits, meters, level_shifter = None, {}, {}, False
        if SUPPLY in keys:
            with doc.attempt(keys[SUPPLY].line):
                entry = self._entry(keys[SUPPLY], ("channel", "max_voltage", "current_limit"))
                limits = self._limits(entry)
                if "resource" in entry or "simulate" not in keys:
                    supply = self._address(SUPPLY, keys[SUPPLY], entry)
        with doc.attempt(1):
            for role, node in doc.mapping(keys.get("meters"), METER_ROLES).items():
                with doc.attempt(node.line):
                    meters[role] = self._address(role, node, self._entry(node, ()))
        if "level_shifter" in keys:
            with doc.attempt(keys["level_shifter"].line):
                level_shifter = doc.yes_or_no(keys["level_shifter"])
        figures = {name: self._figure(name, keys[name]) for name in _FIGURES if name in keys}
        faults = read_faults(doc, keys.get("simulate"))
        if "simulate" in keys and not supply and not meters:
            supply, meters = Address(SIMULATED), _everything_simulated()
        bench = BenchFile(
            supply,
            meters,
            limits.get("max_voltage", usual.max_voltage_nv),
            limits.get("current_limit", usual.current_limit_na),
            level_shifter,
            faults,
            figures.get("lead_resistance"),
            figures.get("fixture_current", 0),
        )
        if "simulate" in keys and not bench.simulated:
            doc.note(keys["simulate"].line, "no instrument is `sim`. Leave `simulate` out.")
        return bench

    def _figure(self, name: str, node: Node) -> int:
        (unit, most), value = _FIGURES[name], 0
        with self.doc.attempt(node.line):
            value = self.doc.quantity(node, unit)
            if value > most:
                raise InputError(f"{name} is over {format_quantity(most, unit)}. Check its unit.")
        return value

    def _entry(self, node: Node, more_keys: tuple[str, ...]) -> dict[str, Node]:
        """A resource alone stands for `resource: ...`."""
        if node.text:
            return {"resource": node}
        return self.doc.mapping(node, ("resource", *more_keys, *_SERIAL_KEYS))

    def _limits(self, entry: dict[str, Node]) -> dict[str, int]:
        limits = {}
        for key, unit in (("max_voltage", "V"), ("current_limit", "A")):
            if key in entry:
                with self.doc.attempt(entry[key].line):
                    limits[key] = self.doc.quantity(entry[key], unit)
                    if not limits[key]:
                        raise InputError(f"a {key} of zero powers nothing. Give the board's.")
        return limits

    def _address(self, role: str, node: Node, entry: dict[str, Node]) -> Address:
        doc = self.doc
        if "resource" not in entry:
            raise doc.fail(node, f"{role} has no resource. Give a VISA resource, manual or sim.")
        numbers = {"channel": (1, MAX_CHANNELS), **SERIAL_NUMBERS}
        found, chosen, resource = {}, {}, MANUAL
        for key, value in entry.items():
            with doc.attempt(value.line):
                if key in numbers:
                    found[key] = doc.integer(value, *numbers[key])
                elif key in SERIAL_WORDS:
                    chosen[key] = doc.choice(value, SERIAL_WORDS[key])
                elif key == "model":
                    chosen[key] = doc.text(value)
                elif key == "resource":
                    resource = self._resource(role, doc.text(value))
        return Address(
            resource,
            channel=found.get("channel", 1),
            model=chosen.get("model"),
            baud=found.get("baud"),
            data_bits=found.get("data_bits"),
            parity=chosen.get("parity"),
            stop_bits=found.get("stop_bits"),
            flow_control=chosen.get("flow_control"),
        )

    def _resource(self, role: str, text: str) -> str:
        resource = parse_resource(text)
        other = self._roles.setdefault(resource.upper(), role)
        if other != role and resource not in (MANUAL, SIMULATED):
            cure = "Use manual for a meter whose lead you move"
            if SUPPLY in (role, other):
                cure = "With no `input` meter, the supply's own ammeter is used"
            raise InputError(f"{quote(text)} is both {other} and {role}. {cure}.")
        return resource
