"""What the commands that drive a chip share: opening it, printing, and how it is left."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchctl.base.clock import SECOND, Clock
from benchctl.base.errors import DeviceError, InputError
from benchctl.base.files import check_new, save_text
from benchctl.board.board import Board
from benchctl.board.events import Event
from benchctl.board.limits import Limits
from benchctl.board.logfile import LogFile
from benchctl.board.opening import at_speed, keep_log, open_board
from benchctl.board.shutdown import BEFORE_EXIT
from benchctl.chips.model import Chip
from benchctl.cli.options import Arguments
from benchctl.cli.output import Printer, state_lines
from benchctl.profiles.model import BoardSection
from benchctl.protocols.vcd import VcdRecording
from benchctl.transports.devices import resolve_device


def bench_of(arguments: Arguments, chip: Chip) -> BoardSection:
    """The `board` section of --profile."""
    if not arguments.profile:
        return BoardSection()
    from benchctl.profiles.reader import find_profile, read_profile

    return read_profile(find_profile(arguments.profile), chip).bench


class Session:
    """Making one checks the options and sends nothing."""

    def __init__(self, arguments: Arguments, chip: Chip, limits: Limits | None = None) -> None:
        self.chip, self.limits = at_speed(chip, arguments.speed), limits
        self.device = resolve_device(arguments.device)
        self.clock = Clock()
        self.printer = Printer(arguments.json, self.clock.started_unix_s)
        self.shows_traffic = True
        self._arguments = arguments
        outputs = [
            path.resolve() for name in ("log", "vcd", "out") if (path := vars(arguments).get(name))
        ]
        if len(set(outputs)) < len(outputs):
            raise InputError(f"{arguments.log} is named for two outputs. Give each its own file.")
        if arguments.vcd:
            check_new(arguments.vcd, arguments.overwrite)

    @contextmanager
    def board(self, leave_on: bool = False) -> Iterator[Board]:
        """Turns off on leaving, unless `leave_on` is set here or on the Board by then."""
        with ExitStack() as stack:
            log = None
            if self._arguments.log:
                log = LogFile(self._arguments.log, self.clock.started_unix_s)
                stack.callback(log.close)
            board = open_board(self.chip, self.device, self.clock, self.limits)
            board.leave_on = leave_on
            if self._arguments.vcd:
                self._record_vcd(board, self._arguments.vcd, stack)
            stack.callback(self.printer.clear_progress)
            stack.enter_context(_closing(board))
            if log:
                keep_log(board, log)
            board.subscribe(self._show)
            if not self._arguments.json:
                where = "SIMULATED" if board.simulated else "LIVE"
                self.printer.text(f"{self.chip.label}  {where}  {board.wire.transport.description}")
            yield board

    def finish_on(self, board: Board) -> None:
        """The work is done and the outputs are to stay on. Report the state as it is left."""
        board.leave_on = True
        board.prepare_to_leave_on()
        self.report_state(board)

    def report_state(self, board: Board) -> None:
        board.note("state", **board.state.as_fields(), simulated=board.simulated)

    def _show(self, event: Event) -> None:
        text = None
        if event.kind == "state":
            title = (
                "State (simulated)"
                if event.fields["simulated"]
                else "State (nominal, from what was sent or read)"
            )
            text = "\n".join([title, *state_lines(event.fields)])
        elif (
            event.kind in ("point", "prompt") or not self.shows_traffic and "status" in event.fields
        ):
            text = ""
        self.printer.event(event, text)
        sys.stdout.flush()

    def _record_vcd(self, board: Board, path: Path, stack: ExitStack) -> None:
        origin = "simulated" if board.simulated else "as given to the adapter, not measured"
        recording = VcdRecording(self.chip.bus.wires, f"benchctl {self.chip.label}, {origin}")

        def record(event: Event) -> None:
            if event.waveform and event.fields["status"] != "failed":
                waveforms = [event.waveform, *filter(None, [event.read_back])]
                recording.add(round(event.time_s * SECOND), waveforms)

        board.subscribe(record)

        def save() -> None:
            # Long enough that a decoder can tell that the first frame is whole.
            idle_ns = SECOND // (10_000 if self.chip.readable else 160)
            save_text(path, recording.text(idle_ns), overwrite=self._arguments.overwrite)

        BEFORE_EXIT.append(save)
        stack.callback(save)
        stack.callback(BEFORE_EXIT.remove, save)


@contextmanager
def _closing(board: Board) -> Iterator[None]:
    """If the work fails and turning off fails too, the user hears of both."""
    try:
        yield
    except DeviceError as first:
        try:
            board.close()
        except DeviceError as second:
            raise DeviceError(
                f"{first}\n{str(second).removesuffix(f' Turning off failed: {first}')}"
            ) from None
        raise
    finally:
        board.close()
