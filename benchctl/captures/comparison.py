"""A capture's writes against those that a benchctl log says were sent."""

from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.text import count
from benchctl.board.event_text import transfer_text
from benchctl.board.events import Event
from benchctl.board.logreader import read_log
from benchctl.chips.model import Chip


class Comparison:
    def __init__(self, chip: Chip, log: Path) -> None:
        self._logged = [
            (event.fields["register"], event.fields["value"])
            for event in read_log(log)
            if event.kind == "write"
            and event.chip == chip.name
            and event.fields.get("status") != "failed"
        ]
        if not self._logged:
            raise InputError(
                f"{log} holds no write to the {chip.label}. Check the log and the chip."
            )
        self._seen = 0
        self._difference: str | None = None

    def see(self, event: Event) -> None:
        if event.kind != "write" or self._difference:
            return
        write = event.fields["register"], event.fields["value"]
        if self._logged[self._seen : self._seen + 1] != [write]:
            self._difference = self._differs(f"{transfer_text(event)} at {event.time_s:.6f} s")
        self._seen += 1

    def result(self) -> tuple[bool, str]:
        """Whether they agree, and a sentence that says so or gives the first difference."""
        if self._difference is None and self._seen == len(self._logged):
            return True, f"the capture and the log agree on {count(self._seen, 'write')}"
        return False, self._difference or self._differs("no more writes")

    def _differs(self, captured: str) -> str:
        logged = "no more writes"
        if self._seen < len(self._logged):
            logged = "{:02X}h <- {:02X}h".format(*self._logged[self._seen])
        return (
            f"write {self._seen + 1} differs: the log has {logged}, and the capture has {captured}"
        )
