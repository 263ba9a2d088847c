"""The app's chips, and a Session for each one that has been opened."""

from contextlib import suppress
from typing import TYPE_CHECKING

from benchctl.base.clock import Clock
from benchctl.base.errors import InputError
from benchctl.board.logfile import LogFile, RunLog
from benchctl.chips.catalog import chip_names, load_chip, shipped_names
from benchctl.chips.model import Chip
from benchctl.profiles.model import Profile, whole_settings
from benchctl.protocols.sempulse import SemPulse
from benchctl.transports.simulator.transport import SIMULATOR
from benchctl.tui.session.left_work import LeftWork
from benchctl.tui.session.memory import last_chip
from benchctl.tui.session.options import Options
from benchctl.tui.session.session import Session

if TYPE_CHECKING:
    from benchctl.tui.session.benches import Benches


def _open_log(options: Options, clock: Clock) -> LogFile | None:
    """An adapter has an automatic log. A simulated demo gets one too, so that it can be watched."""
    if options.log:
        return LogFile(options.log, clock.started_unix_s)
    if options.demo and options.device == SIMULATOR:
        with suppress(InputError):
            return RunLog("demo", clock.started_unix_s)
    return None


class Sessions:
    def __init__(self, options: Options, benches: "Benches | None") -> None:
        self._options, self.benches = options, benches
        self._clock = Clock()
        self._log = _open_log(options, self._clock)
        self._chips: dict[str, Chip] = {}
        self.opened: dict[str, Session] = {}
        self.problems: list[str] = []
        self.names = [name for name in chip_names() if self._loads(name)]
        self.first = options.chip.name if options.chip else self._usual_chip()
        if options.chip:
            self.add(options.chip)
            self._open_first(options.chip)

    def _usual_chip(self) -> str:
        """The one last used, else one whose pulse train gives the preview something to show."""
        if (last := last_chip()) in self.names:
            return last
        return next(name for name in shipped_names() if isinstance(load_chip(name).bus, SemPulse))

    def _loads(self, name: str) -> bool:
        """A mistake in a user's own chip file is told, and costs only that tab."""
        try:
            if name not in shipped_names():  # a shipped one is read when its tab is first shown
                self._chips[name] = load_chip(name)
        except InputError as error:
            self.problems.append(str(error))
            return False
        return True

    def add(self, chip: Chip) -> None:
        self._chips[chip.name] = chip
        if chip.name not in self.names:
            self.names.append(chip.name)

    def session(
        self, name: str, device: str = SIMULATOR, profile: Profile | None = None
    ) -> Session:
        if name not in self.opened:
            chip = self._chips.get(name) or load_chip(name)
            self.opened[name] = Session(chip, self._clock, self._log, self._options.leave_on)
            self.opened[name].benches = self.benches
            self.opened[name].profile = profile or Profile(chip)  # whose VIN a bench begins at
            if not self._options.demo:
                with_notebook = name == self.first and self._options.notebook is None
                self.opened[name].left = LeftWork.of(name, with_notebook)
            # A bare simulator cannot refuse, so its reset may pass while its tab is being built.
            bare = device == SIMULATOR and profile is None and self.benches is None
            self.opened[name].connect(device, waits=not bare)
        return self.opened[name]

    def _open_first(self, chip: Chip) -> None:
        profile = self._options.profile
        if self._options.demo and not self._options.own_tour:
            from benchctl.profiles.demo import demo_profile

            demo_profile(chip)  # a chip with none is refused before anything is sent
        session = self.session(chip.name, self._options.device, profile)
        if profile and not self._options.demo and not session.board.held_low:
            session.send(whole_settings(profile))
            session.chosen = None  # so what was left is still offered, and kept
