"""The three one-line bars: tabs and status, a banner, and keys."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from textual import events
from textual.app import App

from benchctl.tui.widgets.lines import Line, Lines, fit, width_of

STATUS_TONES = {
    "LIVE": "ok",
    "SIMULATED": "warn",
    "DISCONNECTED": "error",
    "CAPTURE": "accent",
    "WATCHING": "accent",
}


class KeyEntry(NamedTuple):
    key: str
    name: str
    click: Callable[[], None] | None = None

    @classmethod
    def pressing(cls, app: App[Any], key: str, name: str) -> "KeyEntry":
        """An entry whose click presses its key, if it names one."""
        pressed = key if len(key) == 1 else key.lower().replace("ctrl-", "ctrl+")
        return cls(key, name, partial(app.simulate_key, pressed) if key.isascii() else None)


class ClickableBar(Lines):
    def __init__(self) -> None:
        super().__init__()
        self._targets: list[tuple[range, Callable[[], None]]] = []

    def _add(self, line: Line, parts: Line, click: Callable[[], None] | None) -> None:
        start = width_of(line)
        if click:
            self._targets.append((range(start, start + width_of(parts)), click))
        line += parts

    def on_click(self, event: events.Click) -> None:
        for columns, click in self._targets:
            if event.x in columns:
                click()


class TabBar(ClickableBar):
    """The status is always in sight: it is the tabs that give way."""

    def __init__(self) -> None:
        super().__init__()
        self.chosen: Callable[[str], None] = lambda _: None
        self.switchable = True  # by key
        self._names: Sequence[str] = ()
        self._active, self._device = "", ""
        self._statuses: Mapping[str, str] = {}

    def show(
        self, names: Sequence[str], active: str, statuses: Mapping[str, str], device: str
    ) -> None:
        self._names, self._active, self._statuses, self._device = names, active, statuses, device
        self.redraw()

    def _tab(self, name: str) -> Line:
        if name == self._active:
            return [(f"[{name.upper()}]", "accent bold")]
        status = self._statuses.get(name, "SIMULATED")
        word = "" if status == "SIMULATED" else f"{status} "
        return [(f" {name.upper()} ", "plain"), (word, f"{STATUS_TONES[status]} bold")]

    def draw(self, width: int, height: int) -> list[Line]:
        status = self._statuses.get(self._active, "SIMULATED")
        room = width - len(status) - 2
        in_use = [
            n
            for n in self._names
            if n == self._active or self._statuses.get(n, "SIMULATED") != "SIMULATED"
        ]
        keys = [("  [ ]", "accent bold"), (" switch tabs ", "dim")]
        keys = keys if self.switchable and len(self._names) > 1 else []
        for names, hint in (
            (self._names, keys[:1] if self._device else keys),
            (self._names, keys[:1]),
            (self._names, []),
            (in_use, keys[:1]),
            ([self._active], []),
        ):
            self._targets, line = [], [(" ", "plain")]
            for name in names if self._names else ():
                self._add(line, self._tab(name), partial(self.chosen, name))
            line += hint
            spare = room - width_of(line)
            if spare >= 0:
                break
        device = fit(f"{self._device} ".rjust(spare), spare)
        return [[*line, (device, "dim"), (f" {status} ", f"{STATUS_TONES[status]} bold reverse")]]


class Banner(Lines):
    """A mode or a caption. It takes no room while it has nothing to say."""

    def __init__(self) -> None:
        super().__init__()
        self._content = ("", "", "plain")

    def show(self, word: str, text: str, tone: str) -> None:
        if bool(word) != bool(self._content[0]):
            self.display = bool(word)
        self._content = word, text, tone
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        word, text, tone = self._content
        return [
            [
                (f" {word} ", f"{tone} bold reverse"),
                (fit(f" {text}", width - len(word) - 2), f"{tone} bold"),
            ]
        ]


class KeyBar(ClickableBar):
    def __init__(self) -> None:
        super().__init__()
        self._entries: Sequence[KeyEntry] = ()
        self._priority = ""

    def show(self, entries: Sequence[KeyEntry], priority: str = "") -> None:
        """Where they do not all fit, those whose keys are last in `priority` are left out."""
        self._entries, self._priority = entries, priority
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        roomy = sum(len(key + name) + 3 for key, name, _ in self._entries) <= width + 2
        gap = 2 if roomy or self._priority else 1  # with no priority, none may be left out
        room, kept = width + gap, set()  # there is no gap after the last
        for key, name, _ in sorted(self._entries, key=lambda entry: self._priority.find(entry[0])):
            if len(key + name) + 1 + gap <= room:
                room -= len(key + name) + 1 + gap
                kept.add(key)
        entries = [entry for entry in self._entries if entry[0] in kept]
        self._targets, line = [], Line()
        for key, name, click in entries:
            line.append((" " * (gap if line else min(room, 1)), "plain"))
            self._add(line, [(key, "accent bold"), (f" {name}", "plain")], click)
        return [line]
