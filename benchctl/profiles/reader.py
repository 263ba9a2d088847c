"""Reading a profile. Every mistake in it is listed at once, with its line."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from benchctl.base.document import Document, key_name
from benchctl.base.errors import InputError, suggest
from benchctl.base.files import shipped_dir, user_path
from benchctl.base.text import fold, plain, quote
from benchctl.base.yamltext import entry as entry_of
from benchctl.base.yamltree import Node
from benchctl.board.limits import Limits
from benchctl.board.requests import check_change
from benchctl.chips.catalog import SUFFIXES, chip_names, load_chip
from benchctl.chips.leds import parse_leds
from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe_all, parse_settings, parse_value
from benchctl.profiles.checker import check_profile
from benchctl.profiles.model import FORMAT, BoardSection, Profile, Set
from benchctl.profiles.product import Product, SpecRow, Texts
from benchctl.profiles.steps import MoveVin, Ramp, RawWrite, Repeat, Reset, Say, Step, Wait

MAX_REPEAT = 10**15
TOLERANCES = ("current_tolerance", "matching_tolerance", "ldo_tolerance")
_OWN_KEYS = ("name", "names", "serial_pattern", "spec")
_EMPTY_PATTERN = 'serial_pattern is empty. A # after a space begins a comment, so write "####".'
_STEP_KEYS = {
    "set": ("slowly",),
    "write": ("force",),
    "wait": (),
    "ramp": (),
    "repeat": ("steps",),
    "prompt": (),
    "caption": (),
    "reset": (),
    "vin": (),
    "simulated_vin": (),  # its earlier name
}


def example_names() -> list[str]:
    return sorted(path.stem for path in shipped_dir().glob("*.yaml"))


def find_profile(text: str) -> Path:
    """A path, or the bare name of a shipped example."""
    path = user_path(text)
    return shipped_dir() / f"{text}.yaml" if text in example_names() and not path.exists() else path


def is_profile(text: str) -> bool:
    """Whether this names a profile, and not a chip or a chip file."""
    if text in example_names():
        return True
    path = user_path(text)
    if not (path.suffix.lower() in SUFFIXES or path.is_file() and fold(text) not in chip_names()):
        return False
    root = Document(path).root
    return any(entry_of(root, key) for key in ("chip", "steps", "settings", "board"))


def read_profile(path: Path, for_chip: Chip | None = None, text: str | None = None) -> Profile:
    doc = Document(path, text)
    doc.require_format(FORMAT)
    with doc.attempt(1):
        keys = doc.mapping(doc.root, ("format", "chip", "board", "settings", "steps"), "chip")
        with doc.attempt(keys["chip"].line):
            chip = load_chip(doc.text(keys["chip"]), beside=path.parent)
            if for_chip and for_chip.name != chip.name:
                raise InputError(
                    f"this profile is for the {chip.label}, not the {for_chip.label}. "
                    "Name the same chip in both."
                )
            profile = _Reader(doc, chip).profile(keys)
            check_profile(doc, profile)
    doc.finish()
    return replace(profile, path=path.absolute())


class _Reader:
    def __init__(self, doc: Document, chip: Chip) -> None:
        self.doc, self.chip = doc, chip
        self._blocks: dict[Node | None, tuple[Step, ...]] = {}  # an alias is read once

    def profile(self, keys: dict[str, Node]) -> Profile:
        section, settings = BoardSection(), Set(1, ())
        with self.doc.attempt(1):
            section = self._board_section(keys.get("board"))
        with self.doc.attempt(1):
            settings = self._set(keys.get("settings"))
        with suppress(InputError):  # which the profile's checker tells, with its line
            section = replace(section, product=section.product._replace(held=self._held(settings)))
        kept = {name: node for name, node in keys.items() if name in ("board", "steps")}
        return Profile(self.chip, section, settings, self._steps(keys.get("steps")), kept)

    def _held(self, settings: Set) -> Texts:
        """A board is built for one frequency of its pump, so every job keeps to that."""
        reset = ChipState.after_reset(self.chip)
        names = [control.name for control in self.chip.of_kind("frequency")]
        codes = parse_settings(reset, (each for each in settings.settings if each[0] in names))
        unusual = {name: code for name, code in codes.items() if code != reset.codes()[name]}
        return tuple(describe_all(reset, unusual).items())

    def _value_text(self, node: Node) -> str:
        """A setting's value as text. `leds` may be a list of LEDs, and `banks` a list of banks."""
        if node.items is None:
            return self.doc.text(node)
        return ",".join(self.doc.text(item) for item in node.items) or "none"

    def _board_section(self, node: Node | None) -> BoardSection:
        ldos = {f"max_{ldo.name}": ldo.name for ldo in self.chip.of_kind("ldo")}
        units = {"max_current": "A", "vin": "V", "led_vf": "V"}
        units |= dict.fromkeys(ldos, "V") | dict.fromkeys(TOLERANCES, "%")
        values: dict[str, int] = {}
        serial = ""
        rail_keys = ["rails"] if ldos else []
        entries = self.doc.mapping(node, ("leds", "serial", *units, *rail_keys, *_OWN_KEYS))
        rails = entries.pop("rails", None)
        own = {key: entries.pop(key) for key in _OWN_KEYS if key in entries}
        for key, entry in entries.items():
            with self.doc.attempt(entry.line):
                if key == "serial":
                    serial = plain(self.doc.text(entry))
                elif key == "leds":
                    values[key] = parse_leds(self._value_text(entry), self.chip.led_count)
                elif key in ldos and key_name(self.doc.text(entry)) == "off":
                    values[key] = 0
                else:
                    values[key] = self.doc.quantity(entry, units[key])
        max_ldo_nv = {name: values[key] for key, name in ldos.items() if key in values}
        limits = Limits(values.get("leds"), values.get("max_current"), max_ldo_nv)
        tolerances = {key: values[key] for key in TOLERANCES if key in values}
        vin_nv, led_vf_nv = values.get("vin"), values.get("led_vf")
        codes = None if rails is None else self._rails(rails, limits)
        section = BoardSection(limits, serial, vin_nv, led_vf_nv, tolerances, codes)
        return self._with_own(section, own) if own else section

    def _with_own(self, section: BoardSection, keys: dict[str, Node]) -> BoardSection:
        from benchctl.profiles.spec_reader import SpecReader, read_name

        doc = self.doc
        chip = self.chip
        outputs = [*map(chip.led_name, chip.leds), *(ldo.label for ldo in chip.of_kind("ldo"))]
        texts = {}
        names = {}
        spec: tuple[SpecRow, ...] = ()
        for key in keys.keys() & {"name", "serial_pattern"}:
            with doc.attempt(keys[key].line):
                texts[key] = read_name(doc, keys[key])
        if texts.get("serial_pattern") == "":
            doc.note(keys["serial_pattern"].line, _EMPTY_PATTERN)
        with doc.attempt(1):
            for key, node in doc.mapping(keys.get("names"), [*map(str.lower, outputs)]).items():
                names[key.upper()] = read_name(doc, node)
        if "spec" in keys:
            with doc.attempt(keys["spec"].line):
                spec = SpecReader(doc, chip, section.limits, section.rails or {}).rows(keys["spec"])
        product = Product(texts.get("name", ""), tuple(names.items()), spec)
        return replace(section, product=product, serial_pattern=texts.get("serial_pattern", ""))

    def _rails(self, node: Node, limits: Limits) -> dict[str, int]:
        reset, codes = ChipState.after_reset(self.chip), {}
        ldos = {ldo.name: ldo for ldo in self.chip.of_kind("ldo")}
        for name, entry in self.doc.mapping(node, ldos).items():
            with self.doc.attempt(entry.line):
                codes[name] = parse_value(reset, ldos[name], self.doc.text(entry))
                check_change(reset, limits, {name: codes[name]})
        return {name: code for name, code in codes.items() if ldos[name].values[code]}

    def _set(self, node: Node | None) -> Set:
        texts, lines = dict[str, str](), []
        keys = [key_name(self.doc.text(key)) for key, _ in self.doc.pairs(node)]
        ranges = [key for key in keys if re.search(r"\d_[a-z_]*\d+$", key)]
        for name, entry in self.doc.mapping(node, [*self.chip.controls, *ranges]).items():
            with self.doc.attempt(entry.line):
                for control in self.chip.controls_named(name):
                    if control.name in texts:
                        raise InputError(f"{control.name} is given twice. Keep one.")
                    texts[control.name] = self._setting_text(control, entry)
                    lines.append(entry.line)
        return Set(node.line if node else 1, tuple(texts.items()), tuple(lines))

    def _setting_text(self, control: Control, entry: Node) -> str:
        if entry.items and control.kind == "banks":
            return "/".join(map(self._value_text, entry.items))
        return self._value_text(entry) if control.kind == "leds" else self.doc.text(entry)

    def _steps(self, node: Node | None) -> tuple[Step, ...]:
        if node not in self._blocks:
            steps = []
            with self.doc.attempt(1):
                for item in self.doc.items(node):
                    with self.doc.attempt(item.line):
                        steps.append(self._step(item))
            self._blocks[node] = tuple(steps)
        return self._blocks[node]

    def _step(self, node: Node) -> Step:
        doc, line = self.doc, node.line
        if node.text is not None and key_name(node.text) == "reset":
            return Reset(line)
        names = [key_name(doc.text(key)) for key, _ in doc.pairs(node)]
        kinds = [name for name in names if name in _STEP_KEYS]
        if not kinds:
            name = names[0] if names else ""
            raise InputError(f"{quote(name)} is not a step. {suggest(name, _STEP_KEYS)}")
        if len(kinds) > 1:
            raise InputError(f"{' and '.join(kinds)} are in one step. Begin each with `- `.")
        kind = kinds[0]
        keys = doc.mapping(node, (kind, *_STEP_KEYS[kind]), "steps" if kind == "repeat" else "")
        entry = keys[kind]
        if kind != "reset" and entry.text == "":
            raise InputError(f"{kind} has no value. Put it after the colon, or indent it further.")
        match kind:
            case "set":
                step = self._set(entry)
                if "slowly" in keys and max(len(doc.pairs(entry)), len(step.settings)) != 1:
                    raise InputError("slowly draws one frame. Set one control in this step.")
                slowly_ns = doc.quantity(keys["slowly"], "s") if "slowly" in keys else 0
                return step._replace(slowly_ns=slowly_ns)
            case "vin" | "simulated_vin":
                move = doc.mapping(entry, ("to", "over"), "to over")
                vin_nv = doc.quantity(move["to"], "V")
                return MoveVin(line, vin_nv, doc.quantity(move["over"], "s"))
            case "write":
                words = ("true", "yes", "on", "false", "no", "off")
                force = "force" in keys and doc.choice(keys["force"], words) in words[:3]
                pairs = doc.pairs(entry)
                writes = tuple((doc.integer(r, 0, 255), doc.integer(v, 0, 255)) for r, v in pairs)
                if len(dict(writes)) < len(writes):
                    raise InputError("a register is given twice. Write it again in another step.")
                return RawWrite(line, writes, force)
            case "wait":
                return Wait(line, doc.quantity(entry, "s"))
            case "ramp":
                return self._ramp(entry)
            case "repeat":
                steps = self._steps(keys["steps"])
                return Repeat(line, doc.integer(entry, 0, MAX_REPEAT), steps)
            case "reset":
                if entry.text != "":
                    doc.choice(entry, ("true", "yes"))
                return Reset(line)
            case _:
                return Say(line, plain(" ".join(doc.text(entry).split())), waits=kind == "prompt")

    def _ramp(self, node: Node) -> Ramp:
        doc = self.doc
        keys = doc.mapping(node, ("control", "from", "to", "over"), "control to over")
        names = [control.name for control in self.chip.of_kind("current", "gain", "ldo")]
        name = doc.choice(keys["control"], names)
        start = doc.text(keys["from"]) if "from" in keys else None
        return Ramp(node.line, name, start, doc.text(keys["to"]), doc.quantity(keys["over"], "s"))
