"""One tab's chip: its board and that board's thread, and what is held or on its way."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from benchctl.base.clock import SECOND, Clock
from benchctl.base.errors import DeviceError, DisconnectedError, InterruptError
from benchctl.base.quantities import format_quantity
from benchctl.board.board import OpenBoard
from benchctl.board.connection import open_board
from benchctl.board.cue import Cue
from benchctl.board.events import Event
from benchctl.board.logfile import LogFile
from benchctl.board.requests import check_change
from benchctl.board.worker import BoardWorker
from benchctl.board.write_order import off_codes
from benchctl.chips.model import Chip
from benchctl.chips.power import TYPICAL_VIN_NV
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import describe_all
from benchctl.profiles.model import BoardSection, Profile, on_board_of, whole_settings
from benchctl.transports.simulator.transport import SIMULATOR
from benchctl.tui.panel.view import View
from benchctl.tui.session import memory
from benchctl.tui.session.left_work import LeftWork
from benchctl.tui.session.recall import Snapshots, Undo, UndoStep

if TYPE_CHECKING:
    from benchctl.bench.bench import OpenBench
    from benchctl.profiles.player import Player
    from benchctl.tui.session.benches import Benches
    from benchctl.tui.session.monitor import Monitor

KEPT_EVENTS = 5000
POLL_S = 0.005


class Session:
    """Owns one tab's board, and all that is asked of it.

    `on_change` and `on_error` are called from any thread, and must not block.
    """

    def __init__(self, chip: Chip, clock: Clock, log: LogFile | None, leave_on: bool) -> None:
        self.chip, self.clock = chip, clock
        self.profile = Profile(chip)
        self.tour_path: Path | None = None  # that the user has agreed to have scenes added to
        self.device = SIMULATOR
        self.history: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self.unseen: deque[Event] = deque(maxlen=KEPT_EVENTS)  # by the screen
        self.before_history: ChipState | None = None
        self.held: dict[str, int] | None = None  # None when Hold is off
        self.held_profile: Profile | None = None  # opened under Hold, and so not yet in force
        self.player: Player | None = None
        self.caption = ""
        self.cue = Cue()
        self.undo, self.snapshots = Undo(), Snapshots()
        self._before_step: ChipState | None = None
        self.forms: dict[str, dict[str, str]] = {}  # as each job's was last filled in
        self.stated = memory.stated(chip.name)
        self.left = LeftWork()  # when the app last ended
        self.chosen: Codes | None = None  # the settings, as of the user's last change here
        self.benches: Benches | None = None  # if the app was given a bench file
        self.bench: OpenBench | None = None
        self.monitor: Monitor | None = None  # of the bench, once that is powered
        self.without_bench = "This tab has no bench. Press j to set one up."
        self.on_change: Callable[[], None] = lambda: None
        self.on_error: Callable[[Exception], None] = lambda _: None
        self._log, self._leave_on = log, leave_on
        self._sending: dict[str, int] = {}
        self._worker: BoardWorker | None = None

    @property
    def worker(self) -> BoardWorker:
        assert self._worker is not None, "connect comes first"
        return self._worker

    @property
    def board(self) -> OpenBoard:
        return self.worker.board

    @property
    def status(self) -> str:
        if self.board.gone:
            return "DISCONNECTED"
        return "SIMULATED" if self.board.simulated else "LIVE"

    def connect(self, device: str, waits: bool = True) -> None:
        """Let go of the last device, and begin from a known state on this one.

        It blocks. Unless it `waits`, the reset is left to the board's thread: see `sent`.
        """
        try:
            self._let_go()
            self.device = device
            self.bench = self.benches.open(self, device) if self.benches else None
            self._tell_simulated_board()
            open_board(
                self.chip,
                device,
                self.clock,
                self.profile.board.limits,
                log=self._log,
                listeners=[self.record],
                begin=partial(self._begin, waits=waits),
                leave_on=self._leave_on,
            )
        except BaseException:
            self._let_bench_go()
            raise
        finally:
            self.on_change()

    def _begin(self, board: OpenBoard, waits: bool) -> None:
        if self._worker and self.board.device != board.device:  # they were for another board
            self.undo, self.snapshots, self.chosen = Undo(), Snapshots(), None
        self._before_step = None
        self.device, self._worker = board.device, BoardWorker(board, self._job_done)
        if self.benches and self.bench:
            self.monitor = self.benches.power_up(self, self.bench, board)
        if not board.held_low:
            # A read changes nothing on a running board.
            make_known = OpenBoard.read if self.chip.readable else OpenBoard.reset
            if waits:
                make_known(board)
            else:
                self._worker.submit(make_known)
        if self.monitor:
            self.monitor.start()

    def _let_go(self) -> None:
        if self._worker:
            self._worker.stop()
            self._sending = {}
            self.discard_held()
            unplugged = self.board.gone  # the user has been told, and nothing can be sent
            try:
                self.board.close_off()
            except DeviceError as error:
                if not unplugged:
                    self.on_error(error)
        self._let_bench_go()

    def _let_bench_go(self) -> None:
        bench, monitor, self.bench, self.monitor = self.bench, self.monitor, None, None
        if monitor:
            monitor.stop()
        if self.benches and bench:
            self.benches.let_go(bench)

    async def sent(self) -> None:
        """Wait until all that was asked for has left, an all off too."""
        while not self.worker.idle:
            await asyncio.sleep(POLL_S)

    def using_bench(self) -> AbstractContextManager[None]:
        """Take the bench for a job. It blocks until polling has paused."""
        return self.monitor.paused() if self.monitor else nullcontext()

    def adopt(self, profile: Profile) -> None:
        """Where it changes the serial or VIN, that takes the place of a stated one."""
        if self._worker:
            before = self.profile.board
            fields = ("serial", "vin_nv")
            changed = [n for n in fields if getattr(profile.board, n) != getattr(before, n)]
            self.state_conditions(dict.fromkeys(changed))
        self.profile, self.forms = profile, {}
        self.board.limits = profile.board.limits
        if self.bench:
            self.bench.usual_vin_nv = self.bench.on_grid(profile.board.vin_nv or TYPICAL_VIN_NV)

    def open_profile(self, profile: Profile, codes: Codes | None = None) -> None:
        """Go to `codes`, or else to its settings.

        Under Hold its limits wait too, or the board could be above them.
        """
        if self.held is None:
            self.adopt(profile)
        else:
            self.require_known()
            self.held, self.held_profile = {}, profile
        self.request(codes or whole_settings(profile))

    def send_held(self) -> None:
        if self.held:
            self.require_known()
        if self.held_profile:
            self.adopt(self.held_profile)
        if self.held:
            self.send(self.held)
        self.discard_held()

    def discard_held(self) -> None:
        """Drop the held settings, which turns Hold off."""
        self.held = self.held_profile = None

    @property
    def wanted_profile(self) -> Profile:
        """The one whose limits `wanted` keeps to."""
        return self.held_profile or self.profile

    def record(self, event: Event) -> None:
        if len(self.history) == KEPT_EVENTS:
            self.before_history = self.history[0].after
        self.cue = self.cue.after(event)
        self.history.append(event)
        self.unseen.append(event)
        self.on_change()

    def log_showing(self) -> None:
        """Say in the tabs' shared log that this is the one on screen, for a viewer to follow."""
        if self._log:
            fields = {"message": f"the app shows the {self.chip.label}"}
            self._log(
                Event("tab", self.clock.now_ns() / SECOND, self.chip.name, self.device, fields)
            )

    @property
    def known(self) -> ChipState:
        return ChipState(self.chip) if self.board.gone else self.board.known

    @property
    def _expected(self) -> ChipState:
        """The state once what is on its way has been sent."""
        if self.worker.idle:
            self._sending = {}
        known = self.known
        return known.with_codes(self._sending) if known.is_complete else known

    @property
    def wanted(self) -> ChipState:
        expected = self._expected
        return expected.with_codes(self.held or {}) if expected.is_complete else expected

    @property
    def settings(self) -> dict[str, int]:
        """Every code that is sent or on its way, with the LDOs in the order in which they rose."""
        codes = self._expected.codes()
        sent = [name for name in self.board.last_settings if name not in self._sending]
        return {name: codes[name] for name in (*sent, *self._sending, *codes) if name in codes}

    @property
    def unsent(self) -> frozenset[str]:
        """The controls that show a value which is held, or is waiting for a fade to end."""
        names, known = set(self.held or ()), self.known
        if known.fades and self.board.ready_ns(self._sending) > self.clock.now_ns():
            codes = known.codes()
            names |= {name for name, code in self._sending.items() if code != codes.get(name)}
        return frozenset(names)

    @property
    def section(self) -> BoardSection:
        """The profile's board under the stated conditions, at the VIN that any supply is set to."""
        section = self.stated.over(self.profile.board)
        bench = self.bench
        if bench and bench.supply and (self.sets_vin or self.stated.vin_nv is None):
            return replace(section, vin_nv=bench.vin_nv)
        return section

    @property
    def sets_vin(self) -> bool:
        """Whether benchctl does, so that VIN is nobody's to state."""
        return bool(self.bench and self.bench.supply and not self.bench.supply.by_hand)

    def state_conditions(self, changes: Mapping[str, str | int | None]) -> None:
        """By the fields of `Stated`. Forms start from them, and the simulated board follows."""
        stated = self.stated.changed(changes)
        if stated == self.stated:
            return
        self.stated = stated
        memory.remember_stated(self.chip.name, stated)
        for form in self.forms.values():
            for name in ("serial", "vin", "temperature", "load"):
                form.pop(name, None)
        self._tell_simulated_board()
        self.on_change()

    def _tell_simulated_board(self) -> None:
        if self.bench and (model := self.bench.simulated_board):
            model.set_stated_load(self.stated.load_na)
            if self.stated.vin_nv and not self.bench.supply:
                model.set_vin(self.stated.vin_nv)

    def view(self) -> View:
        wanted, known, simulated = self.wanted, self.known, self.status == "SIMULATED"
        origin = "nominal, not measured" if known.is_complete else "STATE UNKNOWN"
        monitor = self.monitor
        return View(
            known,
            wanted,
            self.board.outputs if simulated else known,
            "simulated" if simulated else origin,
            self.clock.now_ns(),
            self.unsent,
            self.section,
            self._before_step,
            frozenset(self.snapshots.differing(wanted.codes())),
            playing=self.player is not None,
            measured=monitor.measured() if monitor else None,
        )

    def require_connected(self) -> None:
        if self.status == "DISCONNECTED":
            raise DeviceError("This tab is disconnected. Press c to connect.")

    def require_awake(self) -> None:
        self.require_connected()
        if self.board.held_low:
            raise DeviceError(f"The chip is shut down: {self.board.held_low} Press P to power up.")

    def require_known(self) -> None:
        self.require_awake()
        if not self.known.is_complete:
            raise DeviceError("The chip's state is not known after a fault. Press e to resend.")

    def request(self, codes: Codes, sliding: bool = False) -> None:
        """Send a change, or add it to those held."""
        self.require_known()
        limits = self.held_profile.board.limits if self.held_profile else self.board.limits
        check_change(self.wanted, limits, codes)
        if self.held is None:
            self.send(codes, sliding)
            return
        now = self.known.with_codes(self._sending).codes()
        merged = {name: code for name, code in self.held.items() if name not in codes} | {**codes}
        self.held = {name: code for name, code in merged.items() if code != now[name]}

    def send(self, codes: Codes, sliding: bool = False, undoable: bool = True) -> None:
        if not undoable:
            self._before_step = self._expected
        elif not codes.items() <= self.settings.items():
            self.begin_change()
        self.worker.change(codes, sliding)
        self._sending |= codes
        self.chosen = self.settings

    def write(self, address: int, value: int) -> None:
        """A raw write, even of what the datasheet reserves. The limits still bind it."""
        self.begin_change()
        self.worker.submit(lambda board: board.write(address, value, force=True))
        controls = self.chip.controls_in(address)
        self._sending |= {c.name: c.bits.extract(value) for c in controls if c.bits}
        self.chosen = self.settings

    def begin_change(self, all_off: bool = False) -> None:
        """Keep the present settings for undo."""
        before = self._expected
        if before.is_complete and self.undo.note(UndoStep(self.settings, all_off)):
            self._before_step = before

    def all_off(self) -> None:
        if self.board.gone_while_off:
            return
        self.held, self.held_profile = None if self.held is None else {}, None
        if not off_codes(self.chip).items() <= self.settings.items():
            self.begin_change(all_off=True)
        self.worker.off()
        self._sending = off_codes(self.chip)
        self.chosen = self.chosen and {**self.chosen, **self._sending}

    @property
    def set_up(self) -> memory.SetUp:
        """For work that is carried on after a restart."""
        from benchctl.profiles.writer import profile_text

        only_board = on_board_of(Profile(self.chip), self.profile)
        bench = str(self.bench.file.path or SIMULATOR) if self.bench else ""
        has_supply = self.bench is not None and self.bench.supply is not None
        return memory.SetUp(
            device=self.device,
            profile=str(self.profile.path or ""),
            board=profile_text(only_board, Path(), None),
            bench=bench,
            vin=format_quantity(self.section.vin_nv or 0, "V") if has_supply else "",
        )

    def remember(self) -> None:
        """Keep the user's last settings for the next start. It blocks."""
        if codes := self.chosen:
            texts = describe_all(ChipState.after_reset(self.chip), codes)
            memory.remember_settings(self.chip.name, memory.LeftSettings(self.set_up, texts))
            memory.remember_chip(self.chip.name)

    def play(self, player: "Player") -> "Future[bool]":
        """Play in a thread. The result is whether the last step was reached."""
        self.begin_change()
        self.player, self.caption = player, ""
        player.on_step = self.on_change
        ended: Future[bool] = Future()
        ended.set_running_or_notify_cancel()

        def run() -> None:
            whole = False
            try:
                player.play()
                whole = True
            except InterruptError:
                pass
            except Exception as error:
                self.on_error(error)
            if self.player is player:
                self.player = None
            self.on_change()
            ended.set_result(whole)

        threading.Thread(target=run, daemon=True).start()
        return ended

    def stop_playing(self) -> None:
        """The outputs stay as they are."""
        if self.player:
            self.player = None
            self.board.interrupt()

    def _job_done(self, error: Exception | None) -> None:
        if error and not (isinstance(error, DisconnectedError) and self.board.gone_while_off):
            self.on_error(error)
        self.on_change()
