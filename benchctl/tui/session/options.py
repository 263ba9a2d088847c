"""How the app was asked to start."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from benchctl.chips.model import Chip
from benchctl.profiles.model import Profile
from benchctl.transports.simulator.transport import SIMULATOR

if TYPE_CHECKING:
    from benchctl.bench.benchfile import BenchFile
    from benchctl.measure.notebook.record import Notebook


class Options(NamedTuple):
    chip: Chip | None = None
    profile: Profile | None = None
    device: str = SIMULATOR
    log: Path | None = None
    ascii_only: bool = False
    light: bool = False
    leave_on: bool = False
    demo: bool = False
    own_tour: bool = False  # the demo plays the profile
    bench: "BenchFile | None" = None
    notebook: "Notebook | None" = None
