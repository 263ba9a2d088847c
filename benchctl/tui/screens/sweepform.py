"""The form that sets a sweep up. Its fields are named as the command's options are."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace

from textual import events
from textual.app import ComposeResult
from textual.message import Message
from textual.widgets import Static

from benchctl.base.document import key_name
from benchctl.base.errors import BenchctlError, InputError
from benchctl.base.files import user_path
from benchctl.base.quantities import MILLI, format_quantity, parse_quantity
from benchctl.base.text import name_value_pairs, plain
from benchctl.bench.bench import OpenBench
from benchctl.chips.leds import numbers
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe, parse_settings
from benchctl.measure.code_sweep.plan import sweepable
from benchctl.measure.code_sweep.procedure import DEFAULT_SETTLE, CodeSweep
from benchctl.measure.request import OptionError, Request, in_option
from benchctl.measure.vin_sweep.plan import VIN, usual_span
from benchctl.measure.vin_sweep.procedure import VinSweep
from benchctl.tui.filelist import FileList
from benchctl.tui.screens.files import with_ending
from benchctl.tui.screens.sweepjobs import CodeJob, Job, VinJob
from benchctl.tui.session import Session
from benchctl.tui.widgets.lines import fit, set_titles
from benchctl.tui.widgets.panel import Group
from benchctl.tui.widgets.pickers import Picker, Ticker
from benchctl.tui.widgets.textfield import TextField

# name: label, help
_PICKED = {
    "control": ("Control", "What is stepped through its values. The chip is reset first."),
    "leds": ("LEDs", "Space or its number ticks one, and a ticks all. They are lit one at a time."),
    "at": ("Points", "Every step in a range, only those with a limit, or values that you tick."),
    "from": ("From", "The first value. PgUp, PgDn, Home and End move further."),
    "to": ("To", "The last value. The sweep stops at the board's limit anyway."),
    "values": ("Values", "Space ticks a value."),
    "level": ("Level", "The code that each LED is held at while the gain is swept."),
    "current": ("Current", "What each ticked LED is held at. They are all lit together."),
    "top": ("Top", "Where VIN begins and ends."),
    "bottom": ("Bottom", "Where VIN turns. Below 3 V needs a level shifter."),
    "step": ("Step", "Between two points. Mode changes are found to 10 mV whatever it is."),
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
_OF_VIN = ("current", "top", "bottom", "step")
_OF_CODES = ("at", "meter", "vin")
_VIN_FIELDS = {"from": "top", "to": "bottom"}
_MOVES = {"down": 1, "tab": 1, "up": -1, "shift+tab": -1}
_USUAL_LED_NA = 12 * MILLI  # where the datasheets give their limits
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
            name: TextField(first.get(name, ""), empty, name)
            for name, (_, _, empty) in _TYPED.items()
        }
        self._files = FileList((".csv",))
        self.fields: dict[str, Picker | TextField] = {**self._picks, **self._inputs}
        self._rows = {
            name: Group(Static(self._helps[name][0], markup=False), field, classes="row")
            for name, field in self.fields.items()
        }
        self._shown_control = last.get("control", "")
        self._suggested_name = last.get("suggested", "")
        self._update()

    @property
    def _swept(self) -> list[str]:
        """The rows of the first box, in order."""
        first = ["control", "leds", "at", "from", "to", "values", "level", *_OF_VIN, *self._held]
        return [*first, "settings", "meter", "resource", "settle"]

    def compose(self) -> ComposeResult:
        for name, title, rows in (("what", "Sweep", self._swept), ("record", "Record", _RECORD)):
            box = Group(*(self._rows[row] for row in rows), id=name, classes="box")
            set_titles(box, title)
            yield box

    def go_to(self, name: str) -> None:
        """At once, so that the next key lands there. Typing replaces the field's text."""
        field = self.fields[name]
        self.screen.set_focus(field)
        if isinstance(field, TextField):
            field.select_all()

    async def take_input(self, event: events.Key | events.Paste) -> bool:
        shown = [name for name in (*self._swept, *_RECORD) if self._rows[name].display]
        name = next((n for n in shown if self.fields[n] is self.screen.focused), shown[0])
        field, key = self.fields[name], event.key if isinstance(event, events.Key) else ""
        if name == "out" and key == "tab" and self._complete_file():
            used = True
        elif key in _MOVES:
            self.go_to(shown[(shown.index(name) + _MOVES[key]) % len(shown)])
            return True
        else:
            used = await field.edit(event) if isinstance(field, TextField) else field.press(key)
        if used:
            self._changed()
        return used

    def help(self, name: str) -> tuple[str, str]:
        if name == "leds" and self._of_vin:
            return "LEDs", "Space or its number ticks one, and a ticks all. They are lit together."
        label, text = self._helps[name]
        return label, f"{text}\n{self._file_list()}" if name == "out" else text

    def _file_list(self) -> str:
        """One line. The suggested name does not narrow it."""
        typed = self._inputs["out"].value
        offers = self._files.matching("" if typed == self._suggested_name else typed)
        if not offers:
            return ""
        names = [os.path.basename(o.text.rstrip(os.sep)) + os.sep * o.is_folder for o in offers]
        return fit(plain(f"Tab completes: {'  '.join(names)}"), max(self.app.size.width - 4, 2))

    def _complete_file(self) -> bool:
        """With nothing to add, Tab moves on as in any other field."""
        field = self._inputs["out"]
        typed = field.value
        if typed not in ("", self._suggested_name):
            field.fill(self._files.complete(typed))
        return field.value != typed

    def reason(self, error: BenchctlError) -> str:
        """With the field's label in place of the command's option."""
        if isinstance(error, OptionError):
            return f"{self._helps[error.option][0]}: {error.problem}"
        return str(error)

    def remember(self) -> None:
        values = {name: field.value for name, field in self.fields.items()}
        self._session.last_sweep = values | {"suggested": self._suggested_name}

    def on_picker_changed(self) -> None:
        self._changed()

    def _changed(self) -> None:
        self._update()
        self.post_message(self.Changed())

    @property
    def _of_vin(self) -> bool:
        return self._picks["control"].value == VIN

    @property
    def _control(self) -> Control:
        """What is swept, or what holds the LEDs while VIN is."""
        return (
            self._chip.currents[0]
            if self._of_vin
            else self._chip.controls[self._picks["control"].value]
        )

    def _text(self, name: str) -> str:
        """Empty for a field that does not apply."""
        return self.fields[name].value.strip() if self._rows[name].display else ""

    def _update(self) -> None:
        """Offer what suits the choices so far."""
        picks, chip = self._picks, self._chip
        supplied = self._session.bench and self._session.bench.supply
        controls = {control.name: control.label for control in sweepable(chip)}
        picks["control"].offer(controls | ({VIN: "VIN, down and up"} if supplied else {}))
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
        fitted = self._section.limits.leds or 2**chip.led_count - 1
        if picks["control"].value != self._shown_control:
            self._shown_control = picks["control"].value
            leds = ",".join(map(str, numbers(fitted))) if self._of_vin else self._first_leds()
            for name in ("leds", "from", "to", "values"):
                picks[name].value = ""
        picks["leds"].offer({str(led): str(led) for led in numbers(fitted)}, leds)
        values = _options(reset.with_codes(parse_settings(reset, self._held_settings())), control)
        picks["from"].offer(values)
        picks["to"].offer({**values, "": "the highest allowed"})
        picks["values"].offer(values)
        if self._of_vin and self._session.bench:
            self._offer_for_vin(self._session.bench, values)
        self._suggest_name()

    def _offer_for_vin(self, bench: OpenBench, currents: dict[str, str]) -> None:
        def volts(values_nv: Iterable[int]) -> dict[str, str]:
            return {text: text for text in (format_quantity(nv, "V") for nv in values_nv)}

        usual_na = min(_USUAL_LED_NA, self._section.limits.max_current_na or _USUAL_LED_NA)
        lit = {text: parse_quantity(text, "A") for text in currents.values() if text[0].isdigit()}
        lit = {text: na for text, na in lit.items() if na}
        usual = max(
            (text for text in lit if lit[text] <= usual_na), key=lit.__getitem__, default=""
        )
        self._picks["current"].offer({text: text for text in lit}, usual)
        span, (lowest_nv, highest_nv) = (
            usual_span(self._chip, bench.file),
            bench.file.vin_range_nv(self._chip),
        )
        ends = volts(sorted({*range(lowest_nv, highest_nv, 50 * MILLI), highest_nv, span.high_nv}))
        self._picks["top"].offer(ends, format_quantity(span.high_nv, "V"))
        self._picks["bottom"].offer(ends, format_quantity(span.low_nv, "V"))
        steps = {f"{mv} mV": f"{mv} mV" for mv in (10, 20, 50, 100, 200)}
        self._picks["step"].offer(steps, f"{span.step_nv // MILLI} mV")

    def _show_what_applies(self) -> None:
        kind, points = self._control.kind, self._picks["at"].value
        scpi = self._picks["meter"].value == "scpi"
        waits = scpi or self._picks["meter"].value == "bench"
        applies = {"leds": kind != "ldo", "load": kind == "ldo", "level": kind == "gain"}
        applies |= {"from": points == "range", "to": points == "range"}
        applies |= {"values": points == "ticked", "resource": scpi, "settle": waits}
        applies |= {n: kind != "ldo" and c is not self._control for n, c in self._held.items()}
        applies |= dict.fromkeys(_OF_VIN, self._of_vin) | dict.fromkeys(_OF_CODES, not self._of_vin)
        if self._of_vin:
            applies |= dict.fromkeys(("from", "to", "values", "resource", "settle"), False)
        for name, shown in applies.items():
            self._rows[name].display = shown

    def _first_leds(self) -> str:
        """The bank's LEDs that the profile says are fitted, or else the one the command takes."""
        control, fitted = self._control, self._section.limits.leds or 0
        leds: list[int | None] = []
        if control.kind == "current":
            leds += numbers(ChipState.after_reset(self._chip).members(control) & fitted)
        if not leds:
            request = Request(control=control.name, meter="manual", board=self._section)
            try:
                leds.append(CodeSweep(self._chip, request, True).plan.targets[0].led)
            except InputError:  # which `job` reports
                return ""
        return ",".join(str(led) for led in leds if led)

    def _suggest_name(self) -> None:
        """Until the user gives a name of their own."""
        serial = re.sub(r"[^\w.]+", "-", self._text("serial"))[:40].strip("-.")
        name = (
            "-".join(filter(None, (self._chip.name, serial, self._picks["control"].value))) + ".csv"
        )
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
        if level := self._text("level") or self._text("current"):
            banks = [bank for bank in self._chip.currents if bank.led in (None, *leds)]
            named = {key_name(name) for name, _ in typed} if self._of_vin else set()
            settings += [(bank.name, level) for bank in banks if bank.name not in named]
        return [*settings, (self._chip.enable.name, self._text("leds"))]

    def job(self) -> Job:
        text = self._text
        if text("at") == "ticked" and not text("values"):
            raise OptionError("values", "none is ticked. Space ticks one.")
        if text("meter") == "scpi" and not text("resource"):
            raise OptionError("resource", "give the meter's VISA resource.")
        with in_option("out"):
            path = with_ending(user_path(text("out")), ".csv") if text("out") else None
        bench, simulated = self._session.bench, self._session.board.simulated
        # The fields began with these two, so one that was emptied means "not stated".
        vin_nv = bench.vin_nv if bench and bench.supply else None
        request = Request(
            bench=bench.file if bench else None,
            board=replace(self._section, serial="", vin_nv=vin_nv),
            control=text("control"),
            meter=None if text("meter") == "bench" else text("resource") or text("meter"),
            settings=self._settings(),
            lowest=text("from") or text("top"),
            highest=text("to") or text("bottom"),
            step=text("step"),
            at="judged" if text("at") == "judged" else text("values").replace(",", ";") or None,
            vin=text("vin"),
            temperature=text("temperature"),
            load=text("load"),
            serial=text("serial"),
            note=text("note"),
            settle=text("settle"),
            out=path,
        )
        if not (self._of_vin and bench):
            return CodeJob(CodeSweep(self._chip, request, simulated))
        try:
            return VinJob(VinSweep(self._chip, replace(request, settle=None), simulated), bench)
        except OptionError as error:
            raise OptionError(_VIN_FIELDS.get(error.option, error.option), error.problem) from None


def _options(state: ChipState, control: Control) -> dict[str, str]:
    return {f"code:{code}": describe(state, control, code) for code in control.choices}
