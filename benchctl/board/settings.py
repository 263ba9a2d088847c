"""What `resend` sends. It outlives a fault, which the known state does not."""

from benchctl.board.write_order import off_codes
from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState


class LastSettings:
    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self._codes: dict[str, int] = {}
        self._rails = chip.of_kind("ldo")  # in the order in which they are to rise
        self._risen = self._rails  # and in which they last rose, in a failed request too

    @property
    def codes(self) -> dict[str, int]:
        last = [name for ldo in self._rails for name in (ldo.name, ldo.gate)]
        first = {name: code for name, code in self._codes.items() if name not in last}
        return first | {name: self._codes[name] for name in last if name and name in self._codes}

    def keep(self, state: ChipState) -> None:
        """Remember the settings, so that they can be sent again.

        Call when a request has been carried out whole. A reserved code is never sent again.
        """
        controls, codes = self._chip.controls, self._codes | state.codes()
        kept = ChipState.after_reset(self._chip).with_codes(self._codes)
        still_on = [ldo for ldo in self._rails if kept.ldo_nv(ldo)]
        self._rails = still_on + [ldo for ldo in self._risen if ldo not in still_on]
        self._codes = {n: code for n, code in codes.items() if code not in controls[n].reserved}

    def turn_off(self) -> None:
        self._codes = self._codes | off_codes(self._chip)

    def note_rails(self, before: ChipState, after: ChipState) -> None:
        risen = [ldo for ldo in self._risen if after.ldo_nv(ldo) and not before.ldo_nv(ldo)]
        self._risen = [ldo for ldo in self._risen if ldo not in risen] + risen
