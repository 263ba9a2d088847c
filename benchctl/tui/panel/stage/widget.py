"""The stage. It is given a View, a Frame and a Cue, so the app and a viewer show the same."""

from benchctl.base.lettering import LARGE_ROWS, SMALL_ROWS, lettered
from benchctl.base.quantities import about
from benchctl.board.cue import Cue, SlowFrame
from benchctl.chips.values import meaning
from benchctl.protocols.waveform import Waveform
from benchctl.tui.panel.stage.gauges import draw_rails, draw_supply
from benchctl.tui.panel.stage.lamps import draw_lamps
from benchctl.tui.panel.stage.rows import Paint, blank, centred, middle, width_of
from benchctl.tui.panel.stage.wire import Count, counted, draw_wire
from benchctl.tui.panel.view import Frame, View
from benchctl.tui.terminal.throttle import Throttle
from benchctl.tui.widgets.lines import Line, Lines, fit, wrap

DRAW_EVERY_S = 0.04
ROOMY_ROWS = 34
STATUS_CELLS = 28  # for a pause, a speed and the scene
LEAD_IN, LEAD_OUT = 0.12, 0.06  # the shares of a slowed frame's time in which it stands still


class Stage(Lines):
    ALWAYS_DARK = True  # a lamp needs the dark

    def __init__(self, view: View, frame: Frame | None, cue: Cue) -> None:
        super().__init__()
        self._view, self._frame, self._cue = view, frame, cue
        self._drawing = Throttle(self, DRAW_EVERY_S, self.redraw, paced=True)

    def show(self, view: View, frame: Frame | None, cue: Cue) -> None:
        self._view, self._frame, self._cue = view, frame, cue
        self._drawing.ask()

    @property
    def _paint(self) -> Paint:
        if getattr(self.app, "ascii_only", False):
            return Paint.ASCII
        paints = {"truecolor": Paint.FULL, "256": Paint.CUBE}
        system = "" if self.app.no_color else self.app.console.color_system or ""
        return paints.get(system, Paint.SHADES)

    def draw(self, width: int, height: int) -> list[Line]:
        """Each band's height follows from the size alone, so that nothing jumps between scenes."""
        view, paint, chip = self._view, self._paint, self._view.outputs.chip
        roomy, slow = height >= ROOMY_ROWS, self._slowed()
        gap = blank(1 if height >= 26 else 0)
        count = counted(*slow, chip.bus.data_bits) if slow else None
        head = [self._status(width), *gap, *self._caption(count, width, roomy)]
        strip_rows = 3 if roomy else 1
        if slow:
            strip = self._register(count, width, strip_rows)
        elif chip.of_kind("ldo"):
            strip = draw_rails(view.outputs, width, strip_rows)
        else:
            strip = blank(strip_rows)
        foot = [
            *gap,
            *strip,
            *gap,
            *self._foot(slow, width, 9 if height >= 42 else 7 if roomy else 5),
        ]
        return [*head, *draw_lamps(view, width, max(height - len(head + foot), 3), paint), *foot]

    def _slowed(self) -> tuple[Waveform, float] | None:
        """The frame that is being drawn slowly, and the share of it that has been."""
        slow, chip = self._cue.slow, self._view.outputs.chip
        if slow is None or slow.register not in chip.registers or slow.value >> chip.bus.data_bits:
            return None
        drawn = (slow.drawn_at(self._view.now_ns) - LEAD_IN) / (1 - LEAD_IN - LEAD_OUT)
        return chip.bus.write(slow.register, slow.value), min(max(drawn, 0), 1)

    def _status(self, width: int) -> Line:
        cue, side = self._cue, max(width // 3, STATUS_CELLS)
        left = (fit(f" {self._view.origin}", side), "dim")
        if not cue.scene:
            return [left]
        dash = ("━" * 8 + " ")[-each:] if (each := (width - 2 * side) // cue.scenes) else ""
        tones = ["dim"] * (cue.scene - 1) + ["accent"] + ["faint"] * (cue.scenes - cue.scene)
        right: Line = [(" PAUSED ", "warn bold reverse")] if cue.paused else []
        right += [(f" {cue.speed:g}x", "warn bold")] if cue.speed != 1 else []
        right += [(f" scene {cue.scene} of {cue.scenes} ", "dim")]
        dashes = centred([(dash, tone) for tone in tones], width - 2 * side)
        return [left, *dashes, (" " * (side - width_of(right)), "plain"), *right]

    def _caption(self, count: Count | None, width: int, roomy: bool) -> list[Line]:
        """What comes before a colon is the headline."""
        chip, rows = self._view.outputs.chip, LARGE_ROWS if roomy else SMALL_ROWS
        caption = self._cue.caption or f"{chip.label}: {chip.title}"
        headline, _, detail = caption.partition(": ")
        tone = "accent"
        if count:
            headline, tone = count.headline, "warn" if count.part == "data" else tone
        large: list[Line] = [
            [(r, tone)] for r in lettered(headline, width - 2, rows, self._paint is Paint.ASCII)
        ]
        if not large:
            large = [[(f" {r} ", f"{tone} bold reverse")] for r in wrap(headline, width - 6)[:rows]]
        detail = detail[:1].upper() + detail[1:]
        first, *rest = wrap(detail, width - 2)
        second = fit(" ".join(rest), width - 2).rstrip()
        words: list[Line] = [[(first, "plain bold")], [(second, "plain bold")]]
        lines = [*middle(large, rows), *blank(roomy), *words]
        if not (roomy or second):  # the spare row does more good above
            lines.insert(0, lines.pop())
        return [centred(row, width) for row in lines]

    def _register(self, count: Count | None, width: int, height: int) -> list[Line]:
        """The bits that the chip holds so far, and what they would mean."""
        slow = self._cue.slow
        if count is None or slow is None:
            return blank(height)
        tone = "warn" if count.part == "data" else "accent"
        pad = " " * (3 if height > 1 else 1)
        boxes: Line = []
        for bit in count.bits:
            look = f"{tone} bold reverse" if bit == "1" else "faint reverse"
            boxes += [(f"{pad}{bit}{pad}", look), (" ", "plain")]
        side = (width - width_of(boxes)) // 2
        name = f"register {slow.register:02X}h" if count.part == "data" else "address"
        words = (
            f"{name}, {count.words} " if len(name + count.words) + 3 < side else f"{count.words} "
        )
        left = (fit(words.rjust(side), side), f"{tone} bold")
        right = (fit(f" {self._meaning(count, slow)}", side), "plain bold")
        edge = [(" " * side, "plain"), *((" " * len(text), look) for text, look in boxes)]
        return [edge, [left, *boxes, right], edge] if height > 1 else [[left, *boxes, right]]

    def _meaning(self, count: Count, slow: SlowFrame) -> str:
        state = self._view.outputs
        if "-" in count.bits or not state.is_complete:
            return ""
        if count.part == "data":
            return meaning(state, slow.register, int(count.bits, 2))
        register = state.chip.registers.get(int(count.bits, 2))
        return register.name if register else ""

    def _foot(self, slow: tuple[Waveform, float] | None, width: int, height: int) -> list[Line]:
        """A ruled title, then the pulse train or the supply."""
        frame, pumping, paint = self._frame, self._cue.pumping, self._paint
        title, rows = self._view.outputs.chip.bus.name, blank(0)
        if pumping:
            title = "The supply as set, and the current as measured"
            if pumping.simulated:
                title = "Simulated supply and board"
            rows = draw_supply(pumping, width, height, paint)
        elif slow:
            title += f", only drawn slowly: on the wire it takes {about(slow[0].duration_ns)}"
            rows = draw_wire(*slow, width, height, paint)
        elif frame:
            title += f"  {'NOT SENT  ' if frame.status.startswith('NOT SENT') else ''}{frame.title}"
            rows = [centred([("No frame on the bus.", "dim")], width)]
            if frame.waveform:
                rows = draw_wire(frame.waveform, 1, width, height, paint)
        title = f" {fit(title, width - 8).rstrip()} "
        rule = [(" ──", "faint"), (title, "dim"), ("─" * (width - len(title) - 4), "faint")]
        return [rule, *middle(rows, height)]
