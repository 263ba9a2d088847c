"""A datasheet's electrical figures, and the chip file's `accuracy` and `supply` sections."""

from typing import NamedTuple

from benchctl.base.document import Document
from benchctl.base.quantities import MILLI, format_quantity
from benchctl.base.yamltree import Node

_OPTIONAL_SUPPLY_KEYS = (
    "absolute_max max_output max_output_above lockout shutdown each_ldo dropout dropout_load pump"
)


class Range(NamedTuple):
    low: int
    high: int

    @classmethod
    def of(cls, value: int | None) -> "Range | None":
        return None if value is None else cls(value, value)

    def holds(self, value: int) -> bool:
        return self.low <= value <= self.high

    def text(self, unit: str) -> str:
        return " to ".join(format_quantity(end, unit) for end in sorted({*self}))


class Accuracy(NamedTuple):
    """Limits, in nano-percent, and the conditions at which they hold."""

    error: int | None
    matching: int | None
    at: int | None
    gain_na: int | None
    vin_nv: Range | None
    temperature_nc: Range | None
    load_na: Range | None
    typical_error: int | None
    typical_matching: int | None


class Transition(NamedTuple):
    """An operating point at which the pump leaves a mode as VIN falls."""

    vin_nv: int
    vout_nv: int
    load_na: int
    hysteresis_nv: int  # how much higher VIN must rise for it to come back


class Pump(NamedTuple):
    quiescent_na: int  # more than in 1x mode
    leaves_1x: Transition
    leaves_1_5x: Transition


class SupplyFigures(NamedTuple):
    vin_nv: Range
    absolute_max_nv: int | None
    thermal_c_per_w: int
    max_output_na: int | None
    max_output_above_nv: int  # the VIN above which that holds
    lockout_nv: Range | None  # the chip resets below the first, and starts again at the second
    shutdown_na: int
    sleep_na: int
    each_ldo_na: int
    dropout_nv: int  # of the LDOs, or of the sinks on a chip with no pump
    dropout_load_na: int
    quiescent_na: tuple[tuple[int, int], ...]  # (LED load, quiescent current), by load
    pump: Pump | None


def _optional(doc: Document, keys: dict[str, Node], name: str, unit: str) -> int | None:
    return doc.quantity(keys[name], unit) if name in keys else None


def read_range(doc: Document, node: Node, unit: str) -> Range:
    """One value, or the lowest and the highest."""
    ends = [doc.quantity(item, unit) for item in ([node, node] if node.text else doc.items(node))]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise doc.fail(node, "give the lowest and the highest, as in [2.9 V, 5.5 V].")
    return Range(*ends)


def read_accuracy(doc: Document, node: Node | None) -> dict[str, tuple[Accuracy, ...]]:
    """Each kind has one row, or a list of them."""

    def row(kind: str, entry: Node) -> Accuracy:
        names = "at gain error matching typical_error typical_matching vin temperature load"
        keys = doc.mapping(entry, names.split())
        ranges = {
            name: read_range(doc, keys[name], unit) if name in keys else None
            for name, unit in (("vin", "V"), ("temperature", "C"), ("load", "A"))
        }
        return Accuracy(
            error=_optional(doc, keys, "error", "%"),
            matching=_optional(doc, keys, "matching", "%"),
            at=_optional(doc, keys, "at", "A" if kind == "current" else "V"),
            gain_na=_optional(doc, keys, "gain", "A"),
            vin_nv=ranges["vin"],
            temperature_nc=ranges["temperature"],
            load_na=ranges["load"],
            typical_error=_optional(doc, keys, "typical_error", "%"),
            typical_matching=_optional(doc, keys, "typical_matching", "%"),
        )

    kinds = doc.mapping(node, ("current", "ldo")).items()
    return {kind: tuple(row(kind, e) for e in rows.items or [rows]) for kind, rows in kinds}


def _read_pump(doc: Document, node: Node) -> Pump:
    def transition(entry: Node) -> Transition:
        at = doc.mapping(entry, ("vin", "vout", "load", "hysteresis"), "vin vout load")
        load_na = doc.quantity(at["load"], "A")
        if not load_na:
            raise doc.fail(at["load"], "the load cannot be zero. Give the datasheet's IOUT.")
        volts = doc.quantity(at["vin"], "V"), doc.quantity(at["vout"], "V")
        return Transition(*volts, load_na, _optional(doc, at, "hysteresis", "V") or 0)

    names = "quiescent leaves_1x leaves_1_5x"
    keys = doc.mapping(node, names.split(), names)
    quiescent_na = doc.quantity(keys["quiescent"], "A")
    return Pump(quiescent_na, transition(keys["leaves_1x"]), transition(keys["leaves_1_5x"]))


def read_supply(doc: Document, node: Node) -> SupplyFigures:
    required = "vin thermal_c_per_w sleep quiescent"
    keys = doc.mapping(node, f"{required} {_OPTIONAL_SUPPLY_KEYS}".split(), required)
    points = {doc.quantity(k, "A"): doc.quantity(v, "A") for k, v in doc.pairs(keys["quiescent"])}
    if not points:
        raise doc.fail(keys["quiescent"], "give at least one point, as in {20 mA: 3.8 mA}.")
    return SupplyFigures(
        vin_nv=read_range(doc, keys["vin"], "V"),
        absolute_max_nv=_optional(doc, keys, "absolute_max", "V"),
        thermal_c_per_w=doc.integer(keys["thermal_c_per_w"], 1, 1000),
        max_output_na=_optional(doc, keys, "max_output", "A"),
        max_output_above_nv=_optional(doc, keys, "max_output_above", "V") or 0,
        lockout_nv=read_range(doc, keys["lockout"], "V") if "lockout" in keys else None,
        shutdown_na=_optional(doc, keys, "shutdown", "A") or 0,
        sleep_na=doc.quantity(keys["sleep"], "A"),
        each_ldo_na=_optional(doc, keys, "each_ldo", "A") or 0,
        dropout_nv=_optional(doc, keys, "dropout", "V") or 0,
        dropout_load_na=_optional(doc, keys, "dropout_load", "A") or 100 * MILLI,
        quiescent_na=tuple(sorted(points.items())),
        pump=_read_pump(doc, keys["pump"]) if "pump" in keys else None,
    )
