"""A datasheet's electrical figures, and the chip file's `accuracy` and `supply` sections."""

from typing import NamedTuple

from benchctl.base.document import Document
from benchctl.base.yamltree import Node


class Accuracy(NamedTuple):
    """Limits, in nano-percent, and the conditions at which they hold."""

    error: int | None
    matching: int | None
    at: int | None
    gain_na: int | None
    vin_nv: tuple[int, int] | None


class Transition(NamedTuple):
    """An operating point at which the pump leaves a mode as VIN falls."""

    vin_nv: int
    vout_nv: int
    load_na: int


class Pump(NamedTuple):
    quiescent_na: int  # more than in 1x mode
    leaves_1x: Transition
    leaves_1_5x: Transition


class Supply(NamedTuple):
    vin_nv: tuple[int, int]
    thermal_c_per_w: int
    max_output_na: int | None
    sleep_na: int
    each_ldo_na: int
    dropout_nv: int  # of the LDOs, or of the sinks on a chip with no pump
    quiescent_na: tuple[tuple[int, int], ...]  # (LED load, quiescent current), by load
    pump: Pump | None


def _optional(doc: Document, keys: dict[str, Node], name: str, unit: str) -> int | None:
    return doc.quantity(keys[name], unit) if name in keys else None


def _range_nv(doc: Document, node: Node) -> tuple[int, int]:
    ends = [doc.quantity(item, "V") for item in doc.items(node)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise doc.fail(node, "give the lowest and the highest, as in [2.9 V, 5.5 V].")
    return ends[0], ends[1]


def read_accuracy(doc: Document, node: Node | None) -> dict[str, Accuracy]:
    found = {}
    for kind, entry in doc.mapping(node, ("current", "ldo")).items():
        keys = doc.mapping(entry, ("at", "gain", "error", "matching", "vin"))
        found[kind] = Accuracy(
            error=_optional(doc, keys, "error", "%"),
            matching=_optional(doc, keys, "matching", "%"),
            at=_optional(doc, keys, "at", "A" if kind == "current" else "V"),
            gain_na=_optional(doc, keys, "gain", "A"),
            vin_nv=_range_nv(doc, keys["vin"]) if "vin" in keys else None,
        )
    return found


def _read_pump(doc: Document, node: Node) -> Pump:
    def transition(entry: Node) -> Transition:
        at = doc.mapping(entry, ("vin", "vout", "load"), "vin vout load")
        load_na = doc.quantity(at["load"], "A")
        if not load_na:
            raise doc.fail(at["load"], "the load cannot be zero. Give the datasheet's IOUT.")
        return Transition(doc.quantity(at["vin"], "V"), doc.quantity(at["vout"], "V"), load_na)

    names = "quiescent leaves_1x leaves_1_5x"
    keys = doc.mapping(node, names.split(), names)
    quiescent_na = doc.quantity(keys["quiescent"], "A")
    return Pump(quiescent_na, transition(keys["leaves_1x"]), transition(keys["leaves_1_5x"]))


def read_supply(doc: Document, node: Node) -> Supply:
    required = "vin thermal_c_per_w sleep quiescent"
    keys = doc.mapping(node, f"{required} max_output each_ldo dropout pump".split(), required)
    points = {doc.quantity(k, "A"): doc.quantity(v, "A") for k, v in doc.pairs(keys["quiescent"])}
    if not points:
        raise doc.fail(keys["quiescent"], "give at least one point, as in {20 mA: 3.8 mA}.")
    return Supply(
        vin_nv=_range_nv(doc, keys["vin"]),
        thermal_c_per_w=doc.integer(keys["thermal_c_per_w"], 1, 1000),
        max_output_na=_optional(doc, keys, "max_output", "A"),
        sleep_na=doc.quantity(keys["sleep"], "A"),
        each_ldo_na=_optional(doc, keys, "each_ldo", "A") or 0,
        dropout_nv=_optional(doc, keys, "dropout", "V") or 0,
        quiescent_na=tuple(sorted(points.items())),
        pump=_read_pump(doc, keys["pump"]) if "pump" in keys else None,
    )
