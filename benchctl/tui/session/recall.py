"""The settings that a tab can go back to: its undo and redo steps, and two snapshots."""

from collections import deque
from typing import NamedTuple

from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import describe

KEPT_STEPS = 200


class UndoStep(NamedTuple):
    codes: Codes  # every control, with the LDOs in the order in which they rose
    all_off: bool = False  # whether all off is what left these settings


class Undo:
    def __init__(self) -> None:
        self.back: deque[UndoStep] = deque(maxlen=KEPT_STEPS)
        self.forward: deque[UndoStep] = deque()
        self._in_step = False

    def end_step(self) -> None:
        """Until this is called, further changes belong to the same step."""
        self._in_step = False

    def note(self, before: UndoStep) -> bool:
        """Remember a state to undo to.

        Call before a change. Returns whether that change begins a step.
        """
        if self._in_step and not before.all_off:
            return False
        self.back.append(before)
        self.forward.clear()
        self._in_step = not before.all_off
        return True


class Snapshots:
    def __init__(self) -> None:
        self.stored: dict[str, Codes] = {}  # by letter
        self.last = ""  # the one that was last stored or flipped to

    def showing(self, present: Codes) -> str:
        """The letter of the one that these settings are, if any."""
        letters = [letter for letter, codes in self.stored.items() if codes == present]
        return self.last if self.last in letters else next(iter(letters), "")

    def next_letter(self, present: Codes) -> str:
        """Where a flip goes. With only one stored, it goes back to that."""
        here = self.showing(present) or self.last
        return next((letter for letter in self.stored if letter != here), here)

    def differing(self, present: Codes) -> list[str]:
        """The controls that differ between A and B, or between the only one and the present."""
        first, second, *_ = *self.stored.values(), present, present
        return [name for name in present if first.get(name) != second.get(name)]

    def banner(self, state: ChipState) -> tuple[str, str, str]:
        """A word, a text and a tone: which one is showing, and how the other differs."""
        if not self.stored:
            return "", "", "plain"
        present = state.codes()
        here, letter = self.showing(present), self.next_letter(present)
        if here == letter:
            other = "B" if letter == "A" else "A"
            return here, f"stored. Make a change, and Shift-{other} stores that.", "accent"
        target = state.with_codes(self.stored[letter])
        listed = ", ".join(
            f"{name} {describe(target, state.chip.controls[name], code)}"
            for name, code in target.codes().items()
            if code != present[name]
        )
        word = here or f"{self.last} edited"
        return word, f"f flips to {letter}: {listed or 'no difference'}", "accent"
