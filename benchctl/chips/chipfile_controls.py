"""Reading a chip file's `controls` and the `tables` that they use."""

import re
from dataclasses import dataclass, replace
from typing import cast, get_args

from benchctl.base.document import Document, key_name
from benchctl.base.errors import InputError, suggest
from benchctl.base.text import fold, plain, quote
from benchctl.base.yamltree import Node
from benchctl.chips.leds import parse_grouping
from benchctl.chips.model import Bits, Control, Kind, Register

_EXTRA_KEYS = {"current": ("led", "gain", "max_code", "fade"), "ldo": ("gate",)}
_LINKS = {"gain": "gain", "fade": "fade", "gate": "pin"}  # key: the kind that it must name


def identifier(doc: Document, node: Node) -> str:
    name = key_name(doc.text(node))
    if not re.fullmatch("[a-z][a-z0-9_]{0,15}", name):
        raise doc.fail(node, f"{quote(name)} is no name. Use up to 16 letters, digits and _.")
    return name


@dataclass
class ControlReader:
    doc: Document
    registers: dict[int, Register]
    tables: dict[str, Node]
    led_count: int

    def read(self, node: Node) -> dict[str, Control]:
        entries = self.doc.mapping(node)
        controls: dict[str, Control] = {}
        for name, entry in entries.items():
            with self.doc.attempt(entry.line):
                controls[name] = self._control(identifier(self.doc, Node(entry.line, name)), entry)
        if len(controls) == len(entries):
            for name, control in controls.items():
                with self.doc.attempt(entries[name].line):
                    self._check_among(control, controls)
            with self.doc.attempt(node.line):
                self._check_whole(list(controls.values()))
        return controls

    def _control(self, name: str, entry: Node) -> Control:
        doc = self.doc
        kinds = [value for key, value in doc.pairs(entry) if key_name(doc.text(key)) == "kind"]
        if not kinds:
            raise InputError(f"{name} needs a `kind`: one of {', '.join(get_args(Kind))}.")
        kind = cast(Kind, doc.choice(kinds[0], get_args(Kind)))
        allowed = ("kind", "label", "field", "table", *_EXTRA_KEYS.get(kind, ()))
        keys = doc.mapping(entry, allowed, "" if kind == "pin" else "field")
        label = name.upper() if kind in ("ldo", "pin") else name.replace("_", " ").capitalize()
        links = {key: identifier(doc, keys[key]) for key in _LINKS if key in keys}
        control = Control(
            name,
            plain(doc.text(keys["label"]))[:16] if "label" in keys else label,
            kind,
            None if kind == "pin" else self._bits(keys["field"]),
            led=doc.integer(keys["led"], 1, self.led_count) if "led" in keys else None,
            gain=links.get("gain"),
            fade=links.get("fade"),
            gate=links.get("gate"),
        )
        codes = range(control.code_count)
        if kind == "leds" and control.code_count != 2**self.led_count:
            raise InputError(f"{name} needs a field of {self.led_count} bits, one an LED.")
        if kind in ("leds", "pin"):
            return control
        if control.gain:
            top = doc.integer(keys["max_code"], 1, codes[-1]) if "max_code" in keys else codes[-1]
            values = tuple(min(code, top) for code in codes)
            return replace(control, values=values, reserved=frozenset(codes[top + 1 :]))
        if "table" not in keys:
            raise InputError(f"{name} needs a `table` of its values by code.")
        return self._with_table(control, keys["table"])

    def _bits(self, node: Node) -> Bits:
        """One field, or neighbours listed from the highest bit down."""
        fields = [(n.lower(), b) for r in self.registers.values() for n, b in r.fields.items()]
        parts: list[Bits] = []
        for item in node.items or [node]:
            name = key_name(self.doc.text(item))
            found = [bits for field, bits in fields if field == name]
            if not found:
                raise InputError(f"no field is named {quote(name)}. {suggest(name, dict(fields))}")
            if len(found) > 1:
                raise InputError(f"several registers have a field {quote(name)}. Rename one.")
            parts += found
        for high, low in zip(parts, parts[1:], strict=False):
            if high.register != low.register or high.shift != low.shift + low.width:
                raise InputError(
                    "these fields are not neighbours. List them from the top bit down."
                )
        return replace(parts[-1], width=sum(part.width for part in parts))

    def _with_table(self, control: Control, node: Node) -> Control:
        doc = self.doc
        table = node if node.items else self.tables[doc.choice(node, self.tables)]
        items = doc.items(table)
        if len(items) != control.code_count:
            raise doc.fail(
                table,
                f"this table has {len(items)} entries, but the field of {control.name} has "
                f"{control.code_count} codes. List one for each, writing `reserved` for gaps.",
            )
        if control.kind == "banks":
            return replace(control, groupings=tuple(map(self._grouping, items)))
        words = [fold(doc.text(item)) for item in items]
        special = {"off": 0, "unused": 0, "reserved": None}
        values = tuple(
            special[word] if word in special else doc.quantity(item, control.unit)
            for word, item in zip(words, items, strict=True)
        )
        reserved = frozenset(n for n, word in enumerate(words) if word in ("unused", "reserved"))
        control = replace(control, values=values, reserved=reserved)
        if not control.choices or control.kind in ("ldo", "fade") and control.off_code is None:
            raise doc.fail(table, f"{control.name} needs more values. An LDO or fade needs `off`.")
        known = [value for value in values if value is not None]
        if control.fade and known != sorted(known):
            raise doc.fail(table, f"{control.name} fades, so its currents must rise with the code.")
        return control

    def _grouping(self, item: Node) -> tuple[int, ...]:
        text = self.doc.text(item)
        try:
            masks = parse_grouping(text, self.led_count)
        except InputError as error:
            raise self.doc.fail(item, error) from None
        places = [sum(mask >> bit & 1 for mask in masks) for bit in range(self.led_count)]
        if set(places) != {1}:
            raise self.doc.fail(item, f"{quote(text)} must put each LED in exactly one bank.")
        return masks

    def _check_among(self, control: Control, controls: dict[str, Control]) -> None:
        for key, kind in _LINKS.items():
            name = getattr(control, key)
            if name and (name not in controls or controls[name].kind != kind):
                raise InputError(f"{key}: {name} must name a control of kind {kind}.")
        if control.gain and control.fade:
            raise InputError("a current takes a `gain` or a `fade`, not both.")
        for other in controls.values():
            if other is control:
                return
            a, b = control.bits, other.bits
            if a and b and a.register == b.register and a.mask & b.mask:
                raise InputError(f"{control.name} overlaps {other.name}. Give each its own field.")
            if control.fade and control.fade == other.fade:
                raise InputError(f"{other.name} has this fade already. Give each bank its own.")

    def _check_whole(self, controls: list[Control]) -> None:
        kinds = [control.kind for control in controls]
        if kinds.count("leds") != 1 or kinds.count("banks") > 1 or kinds.count("gain") > 1:
            raise InputError("give one control of kind leds, and at most one of banks and of gain.")
        own = [control.led for control in controls if control.kind == "current"]
        banks = max((len(g) for control in controls for g in control.groupings), default=1)
        one_each = sorted(led or 0 for led in own) == list(range(1, self.led_count + 1))
        if own != [None] * banks and not (one_each and "banks" not in kinds):
            raise InputError(
                f"give {banks} control(s) of kind current, one a bank, or one an LED with `led`."
            )
        for control in controls:
            if control.kind == "fade" and not any(c.fade == control.name for c in controls):
                raise InputError(f"no current uses {control.name}. Name it in a current's `fade`.")
