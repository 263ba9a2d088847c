"""The app's bench, as its options name it."""

from benchctl.base.errors import InputError
from benchctl.bench.benchfile import BenchFile, find_bench
from benchctl.bench.connection import check_app_bench
from benchctl.chips.model import Chip
from benchctl.cli.options import Arguments
from benchctl.profiles.model import BoardSection, Profile
from benchctl.transports.simulator.transport import SIMULATOR


def bench_for_app(
    arguments: Arguments, chip: Chip | None, profile: Profile | None, device: str
) -> BenchFile | None:
    """All that can be refused before the terminal is taken over."""
    file = find_bench(arguments.bench)
    if file is None:
        return None
    if file.simulated and device != SIMULATOR:
        raise InputError(
            "a sim instrument cannot measure a real board. Name real ones in --bench FILE, or "
            "use --device sim."
        )
    check_app_bench(file, chip, profile.board if profile else BoardSection(), device == SIMULATOR)
    return file
