"""The form that sets a sweep up. Its fields are named as the command's options are."""

import re
from dataclasses import replace

from textual.app import ComposeResult
from textual.message import Message
from textual.widgets import Input, Static

from benchctl.base.errors import BenchctlError, InputError
from benchctl.base.files import user_path
from benchctl.base.quantities import format_quantity
from benchctl.base.text import name_value_pairs
from benchctl.chips.leds import numbers
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe, parse_settings
from benchctl.sweeps.options import OptionError, in_option
from benchctl.sweeps.plan import sweepable
from benchctl.sweeps.setup import DEFAULT_SETTLE, SweepRequest, SweepSetup
from benchctl.tui.screens.dialogs import text_input
from benchctl.tui.session import Session
from benchctl.tui.widgets.lines import set_titles
from benchctl.tui.widgets.panel import Group
from benchctl.tui.widgets.pickers import Picker, Ticker

# name: label, help
_PICKED = {
    "control": ("Control", "What is stepped through its values. The chip is reset first."),
    "leds": ("LEDs", "Space or its number ticks one, and a ticks all. They are lit one at a time."),
    "at": ("Points", "Every step in a range, only those with a limit, or values that you tick."),
    "from": ("From", "The first value. PgUp, PgDn, Home and End move further."),
    "to": ("To", "The last value. The sweep stops at the board's limit anyway."),
    "values": ("Values", "Space ticks a value."),
    "level": ("Level", "The code that each LED is held at while the gain is swept."),
    "meter": ("Meter", "Where the readings come from. An ammeter goes in the LEDs' common lead."),
}
# name: label, help, what is shown while it is empty
_TYPED = {
    "resource": ("Resource", "Such as TCPIP::HOST::5025::SOCKET.", "a VISA resource"),
    "settle": ("Settle", "The wait before the meter is read.", "no wait"),
    "vin": ("VIN", "The supply, such as 3.7 V. Some limits hold only there.", "not stated"),
    "temperature": ("Temperature", "Such as 85 C. Some limits hold only at 25 C.", "not stated"),
    "load": ("Load", "What the LDO is driving, such as 50 mA.", "not stated"),
    "settings": ("Also set", "Any other control, such as ldo1=2.8V.", "nothing"),
    "serial": ("Serial", "The board's serial. It goes into the file's name too.", "none"),
    "note": ("Note", "Kept with every point.", "none"),
    "out": ("File", "Each point is saved as it is read. A file can be resumed.", "not saved"),
}
_RECORD = ("vin", "temperature", "load", "serial", "note", "out")
_POINTS = {"range": "every step", "judged": "those with a limit", "ticked": "chosen values"}


class SweepForm(Group):
    class Changed(Message):
        pass

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._chip, self._section = session, session.chip, session.profile.board
        self._held = {f"{c.name}=": c for c in self._chip.of_kind("banks", "gain", "frequency")}
        self._helps = {name: (texts[0], texts[1]) for name, texts in (_PICKED | _TYPED).items()}
        self._helps |= {
            name: (c.label, f"The {c.name} setting, held for the whole sweep.")
            for name, c in self._held.items()
        }
        self._ticks = {name: Ticker(name) for name in ("leds", "values")}
        self._picks = {n: self._ticks.get(n) or Picker(n) for n in (*_PICKED, *self._held)}
        last, vin_nv = session.last_sweep, session.section.vin_nv
        for name, picker in self._picks.items():
            picker.value = last.get(name, "")
        first = {"settle": DEFAULT_SETTLE, "serial": self._section.serial}
        first["vin"] = format_quantity(vin_nv, "V") if vin_nv else ""
        first |= last
        self._inputs = {
            name: text_input(first.get(name, ""), empty, name)
            for name, (_, _, empty) in _TYPED.items()
        }
        self.fields: dict[str, Picker | Input] = {**self._picks, **self._inputs}
        self._rows = {
            name: Group(Static(self._helps[name][0], markup=False), field, classes="row")
            for name, field in self.fields.items()
        }
        self._shown_control = last.get("control", "")
        self._suggested_name = last.get("suggested", "")
        self._update()

    def compose(self) -> ComposeResult:
        order = ["control", "leds", "at", "from", "to", "values", "level", *self._held]
        order += ["settings", "meter", "resource", "settle"]
        for name, title, rows in (("what", "Sweep", order), ("record", "Record", _RECORD)):
            box = Group(*(self._rows[row] for row in rows), id=name, classes="box")
            set_titles(box, title)
            yield box

    def help(self, name: str) -> tuple[str, str]:
        return self._helps[name]

    def reason(self, error: BenchctlError) -> str:
        """With the field's label in place of the command's option."""
        if isinstance(error, OptionError):
            return f"{self._helps[error.option][0]}: {error.problem}"
        return str(error)

    def remember(self) -> None:
        values = {name: field.value for name, field in self.fields.items()}
        self._session.last_sweep = values | {"suggested": self._suggested_name}

    def on_picker_changed(self) -> None:
        self._update()
        self.post_message(self.Changed())

    def on_input_changed(self, message: Input.Changed) -> None:
        if message.input.has_focus:
            self.on_picker_changed()

    @property
    def _control(self) -> Control:
        return self._chip.controls[self._picks["control"].value]

    def _text(self, name: str) -> str:
        """Empty for a field that does not apply."""
        return self.fields[name].value.strip() if self._rows[name].display else ""

    def _update(self) -> None:
        """Offer what suits the choices so far."""
        picks, chip = self._picks, self._chip
        picks["control"].offer({control.name: control.label for control in sweepable(chip)})
        picks["at"].offer(_POINTS)
        simulated = {"sim": "simulated"} if self._session.board.simulated else {}
        meters = {"manual": "typed by hand", **simulated, "scpi": "SCPI instrument"}
        role, bench = (
            self._control.name if self._control.kind == "ldo" else "leds",
            self._session.bench,
        )
        wired = {"bench": f"the bench's {role} meter"} if bench and role in bench.meters else {}
        picks["meter"].offer(wired | meters)
        self._show_what_applies()
        reset, control = ChipState.after_reset(chip), self._control
        for name, held in self._held.items():
            default = "to suit the LEDs" if held.kind == "banks" else None
            default = default or f"{describe(reset, held, reset.code(held) or 0)}, as after reset"
            picks[name].offer({"": default, **_options(reset, held)})
        level = chip.currents[0]
        picks["level"].offer({f"code:{code}": f"code {code}" for code in level.choices[::-1]})
        leds = ""
        if control.name != self._shown_control:
            self._shown_control, leds = control.name, self._first_leds()
            for name in ("leds", "from", "to", "values"):
                picks[name].value = ""
        fitted = self._section.limits.leds or 2**chip.led_count - 1
        picks["leds"].offer({str(led): str(led) for led in numbers(fitted)}, leds)
        values = _options(reset.with_codes(parse_settings(reset, self._held_settings())), control)
        picks["from"].offer(values)
        picks["to"].offer({**values, "": "the highest allowed"})
        picks["values"].offer(values)
        self._suggest_name()

    def _show_what_applies(self) -> None:
        kind, points = self._control.kind, self._picks["at"].value
        scpi = self._picks["meter"].value == "scpi"
        waits = scpi or self._picks["meter"].value == "bench"
        applies = {"leds": kind != "ldo", "load": kind == "ldo", "level": kind == "gain"}
        applies |= {"from": points == "range", "to": points == "range"}
        applies |= {"values": points == "ticked", "resource": scpi, "settle": waits}
        applies |= {n: kind != "ldo" and c is not self._control for n, c in self._held.items()}
        for name, shown in applies.items():
            self._rows[name].display = shown

    def _first_leds(self) -> str:
        """The bank's LEDs that the profile says are fitted, or else the one the command takes."""
        control, fitted = self._control, self._section.limits.leds or 0
        leds: list[int | None] = []
        if control.kind == "current":
            leds += numbers(ChipState.after_reset(self._chip).members(control) & fitted)
        if not leds:
            request = SweepRequest(control=control.name, meter="manual")
            try:
                leds.append(SweepSetup(self._chip, self._section, request).plan.targets[0].led)
            except InputError:  # which `setup` reports
                return ""
        return ",".join(str(led) for led in leds if led)

    def _suggest_name(self) -> None:
        """Until the user gives a name of their own."""
        serial = re.sub(r"[^\w.]+", "-", self._text("serial"))[:40].strip("-.")
        name = "-".join(filter(None, (self._chip.name, serial, self._control.name))) + ".csv"
        if self._inputs["out"].value == self._suggested_name:
            self._inputs["out"].value = name
        self._suggested_name = name

    def _held_settings(self) -> list[tuple[str, str]]:
        return [(c.name, self._text(name)) for name, c in self._held.items() if self._text(name)]

    def _settings(self) -> list[tuple[str, str]]:
        with in_option("settings"):
            typed = name_value_pairs(self._text("settings").split(), "ldo1=2.8V")
        settings = [*self._held_settings(), *typed]
        if self._control.kind == "ldo":
            return settings
        leds = [int(led) for led in self._ticks["leds"].ticked]
        if not leds:
            raise OptionError("leds", "none is ticked. Space ticks one.")
        if level := self._text("level"):
            banks = [bank for bank in self._chip.currents if bank.led in (None, *leds)]
            settings += [(bank.name, level) for bank in banks]
        return [*settings, (self._chip.enable.name, self._text("leds"))]

    def setup(self) -> SweepSetup:
        text = self._text
        if text("at") == "ticked" and not text("values"):
            raise OptionError("values", "none is ticked. Space ticks one.")
        if text("meter") == "scpi" and not text("resource"):
            raise OptionError("resource", "give the meter's VISA resource.")
        with in_option("out"):
            path = user_path(text("out")) if text("out") else None
        request = SweepRequest(
            control=text("control"),
            meter=None if text("meter") == "bench" else text("resource") or text("meter"),
            settings=self._settings(),
            lowest=text("from"),
            highest=text("to"),
            at="judged" if text("at") == "judged" else text("values").replace(",", ";") or None,
            vin=text("vin"),
            temperature=text("temperature"),
            load=text("load"),
            serial=text("serial"),
            note=text("note"),
            settle=text("settle"),
            path=path,
        )
        # The fields began with these two, so one that was emptied means "not stated".
        section = replace(self._section, serial="", vin_nv=None)
        return SweepSetup(self._chip, section, request, self._session.bench)


def _options(state: ChipState, control: Control) -> dict[str, str]:
    return {f"code:{code}": describe(state, control, code) for code in control.choices}
