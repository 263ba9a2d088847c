"""The job of taking the supply down and up again."""

from collections.abc import Iterable
from dataclasses import replace

from benchctl.base.document import key_name
from benchctl.base.quantities import MILLI, format_quantity, parse_quantity
from benchctl.base.text import count
from benchctl.chips.leds import numbers
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe, parse_settings
from benchctl.instruments.address import MANUAL
from benchctl.instruments.roles import INPUT
from benchctl.measure.conditions import VIN
from benchctl.measure.measurement import BACKLIGHT_EFFICIENCY, EFFICIENCY
from benchctl.measure.request import OptionError, Request
from benchctl.measure.vin_sweep.curve import VinSpan
from benchctl.measure.vin_sweep.findings import mode_lines
from benchctl.measure.vin_sweep.plan import usual_span
from benchctl.measure.vin_sweep.procedure import VinSweep
from benchctl.measure.vin_sweep.record import VinRecord
from benchctl.tui.forms.form import Field
from benchctl.tui.jobs.job import TEMPERATURE
from benchctl.tui.jobs.sweep import RECORD, SweepJob, held_fields
from benchctl.tui.jobs.vin_views import ReadingTable, vin_chart
from benchctl.tui.session.session import Session
from benchctl.tui.widgets.plot import PlotBox

_SWEPT = {
    "leds": Field(
        "LEDs", "Space or its number ticks one, and a ticks all. They are lit together.", "tick"
    ),
    "current": Field("Current", "What each ticked LED is held at. The chip is reset first."),
    "legs": Field("Way", "Down and up again shows the hysteresis. Down alone takes half as long."),
    "at": Field("Points", "Voltages, with spaces between.", "text", "such as 4.2 3.7 3.3"),
    "from": Field("Top", "Where VIN begins and ends."),
    "to": Field("Bottom", "Where VIN turns. Below 3 V needs a level shifter."),
    "step": Field("Step", "Between two points."),
    "narrows": Field("Modes", "Narrowing a mode change to 10 mV takes about ten more answers."),
}
_LEGS = {"both": "down and up", "down": "down only", "listed": "down, through a list"}
_NARROWS = {"": "between two points", "yes": "narrowed to 10 mV"}
_USUAL_LED_NA = 12 * MILLI  # where the datasheets give their limits
_STEPS_NV = [mv * MILLI for mv in (10, 20, 50, 100, 200)]


class VinSweepJob(SweepJob[VinSweep]):
    KEY, TITLE = VIN, "Sweep the supply"
    PURPOSE = "Take VIN down and up: mode changes and efficiency"
    PROCEDURE = VinSweep
    table: ReadingTable

    def __init__(self, session: Session) -> None:
        record = {"temperature": TEMPERATURE, **RECORD}
        super().__init__(
            session, {"Sweep": _SWEPT | held_fields(session.chip), "Record": record}, ".csv"
        )
        self.table = ReadingTable()
        self.plots = PlotBox(), PlotBox()
        self._span = usual_span(self.chip, self.bench_file)  # which the fields always offer
        self.fill({"serial": self.section.serial, "leds": ",".join(self.fitted_leds)})

    @classmethod
    def lacks(cls, session: Session) -> str:
        return "" if session.bench and session.bench.supply else "a bench with a supply"

    def offer(self) -> None:
        def volts(values_nv: Iterable[int]) -> dict[str, str]:
            return {text: text for text in (format_quantity(nv, "V") for nv in sorted(values_nv))}

        picks, state, level = self.picks, self.offer_held(None), self.chip.currents[0]
        lit = {
            describe(state, level, c): na for c in level.choices if (na := state.value_of(level, c))
        }
        most_na = min(_USUAL_LED_NA, self.section.limits.max_current_na or _USUAL_LED_NA)
        usual = [text for text, na in lit.items() if na <= most_na]
        picks["leds"].offer(self.fitted_leds)
        picks["current"].offer({text: text for text in lit}, usual[-1] if usual else "")
        (lowest_nv, highest_nv), span = self.bench_file.vin_range_nv(self.chip), self._span
        ends = volts(
            {*range(lowest_nv, highest_nv, 50 * MILLI), highest_nv, span.low_nv, span.high_nv}
        )
        for name, text in _span_values(span).items():
            picks[name].offer(volts({*_STEPS_NV, span.step_nv}) if name == "step" else ends, text)
        picks["legs"].offer(_LEGS)
        picks["narrows"].offer(_NARROWS)
        is_listed = picks["legs"].value == "listed"
        self.show_only({"at": is_listed} | dict.fromkeys(("from", "to", "step"), not is_listed))
        self.show_only({"narrows": self._is_by_hand})
        self.suggest_file(self.file_name(VIN))

    @property
    def _is_by_hand(self) -> bool:
        return any(address.resource == MANUAL for address in self.bench_file.addresses.values())

    def plan(self, request: Request) -> VinSweep:
        text, bench, settings = self.text, self.session.bench, self.held_settings()
        assert bench, "`lacks` has seen to that"
        if text("legs") == "listed" and not text("at"):
            raise OptionError("at", "give the voltages, such as 4.2 3.7 3.3.")
        named = {key_name(name) for name, _ in settings}
        leds = self.ticked_leds() if text("leds") or not settings else []
        banks = [b for b in self.chip.currents if leds and b.led in (None, *leds)]
        settings += [(bank.name, text("current")) for bank in banks if bank.name not in named]
        request = replace(
            request,
            board=replace(self.board, vin_nv=bench.vin_nv),
            settings=[*settings, (self.chip.enable.name, text("leds") or "none")],
            lowest=text("from"),
            highest=text("to"),
            step=text("step"),
            at=text("at"),
            falls_only=text("legs") == "down",
            on_one_line=True,
            narrows=bool(text("narrows")) or not self._is_by_hand,
            temperature=text("temperature"),
            note=text("note"),
        )
        sweep = VinSweep(self.chip, request, self.simulated)
        sweep.plan.check_supply(bench)
        sweep.record = VinRecord(sweep.conditions(bench))  # for the table's heads
        return sweep

    def extent(self, procedure: VinSweep) -> list[str]:
        plan = procedure.plan
        back = "" if plan.span.falls_only else ", and up again"
        return [
            f"{count(plan.span.point_count, 'point')}: {plan.span.text()}{back}.",
            f"The LEDs take a nominal {format_quantity(plan.nominal_leds_na, 'A')}.",
        ]

    def show(self, procedure: VinSweep) -> None:
        self.table.show(procedure.table, procedure.record.run)
        result = procedure.result
        span = procedure.plan.span
        drawn, efficiency = self.plots
        least_ma = max(procedure.plan.nominal_leds_na / MILLI / 2, 1)
        drawn.show(vin_chart(result, span, INPUT, least_ma), "Input in mA")
        if result.named(EFFICIENCY):
            efficiency.show(vin_chart(result, span, EFFICIENCY, 20), "Pump efficiency %")
        else:
            efficiency.show(vin_chart(result, span, BACKLIGHT_EFFICIENCY, 20), "BL efficiency %")

    def outcome(self, procedure: VinSweep) -> list[str]:
        """Two findings to a line, so that four changes fit a small screen."""
        lines = mode_lines(procedure.modes)
        pairs = [" · ".join(lines[index : index + 2]) for index in range(0, len(lines), 2)]
        return [*procedure.warnings, *pairs, procedure.table.footnote()]

    def values_of(self, request: Request) -> dict[str, str]:
        chip = self.chip
        reset = ChipState.after_reset(chip)
        held = parse_settings(reset, request.settings)
        state = reset.with_codes(held)
        leds = numbers(held.pop(chip.enable.name, 0))
        banks = [bank for bank in chip.currents if leds and bank.led in (None, *leds)]
        levels = {bank.name: describe(state, bank, held.pop(bank.name, 0)) for bank in banks}
        current = format_quantity(state.led_na(leds[0]) or 0, "A") if leds else ""
        values = self.held_values(held) | {"leds": ",".join(map(str, leds)), "current": current}
        others = [f"{n}={text.replace(' ', '')}" for n, text in levels.items() if text != current]
        values["settings"] = " ".join((*others, values["settings"])).strip()
        ends = (request.highest, request.lowest, request.step)  # which are --to, --from and --step
        if all(ends):
            low_nv, high_nv, step_nv = (parse_quantity(text or "", "V") for text in ends)
            self._span = VinSpan(low_nv, high_nv, step_nv)
        values["at"] = request.at or ""
        values["legs"] = "listed" if request.at else "down" if request.falls_only else "both"
        return super().values_of(request) | values | _span_values(self._span)


def _span_values(span: VinSpan) -> dict[str, str]:
    ends = {"from": span.high_nv, "to": span.low_nv, "step": span.step_nv}
    return {name: format_quantity(nv, "V") for name, nv in ends.items()}
