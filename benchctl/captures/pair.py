"""A capture that a scope has saved as one file for each wire."""

from collections.abc import Iterator, Sequence

from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE
from benchctl.captures.capture import Capture
from benchctl.captures.channels import pick_wire
from benchctl.captures.perchannel import Change, PerChannelCapture
from benchctl.protocols.waveform import Edge


class FilePerWire(PerChannelCapture):
    """Several files, read as the wires of one capture.

    `files` are in the order of `wires`. `asked` may name a channel in each.
    """

    def __init__(
        self, files: Sequence[Capture], wires: Sequence[str], asked: Sequence[str | None]
    ) -> None:
        first, last = files[0], files[-1]
        super().__init__(first.path, first.rate_hz, first.progress)
        if first.path.samefile(last.path):
            raise InputError(f"{first.path} is given twice. Give the {wires[-1]} file second.")
        if first.trigger != last.trigger:
            raise InputError(
                f"{first.path} and {last.path} were triggered at different times. Save both "
                "channels of one acquisition."
            )
        self._files, self.channels = files, list(wires)
        self._picks = [pick_wire(*each) for each in zip(files, wires, asked, strict=True)]
        self.notes += [f"in {file.path.name}, {note}" for file in files for note in file.notes]

    def ticks_per_s(self) -> int:
        return ONE

    def resolution_ns(self, head: Sequence[Edge]) -> int:
        return max(file.resolution_ns(head) for file in self._files)

    def changes(self, channel: int, report: bool = False) -> Iterator[Change]:
        return self._files[channel].edges([self._picks[channel]])
