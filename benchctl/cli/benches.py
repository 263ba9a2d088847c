"""The app's bench, as its options name it."""

from benchctl.base.errors import InputError
from benchctl.bench.benchfile import BenchFile, find_bench
from benchctl.bench.connecting import check_bench
from benchctl.chips.model import Chip
from benchctl.cli.options import Arguments
from benchctl.instruments.address import SIMULATED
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
    if file.simulated and any(at.resource != SIMULATED for at in file.addresses.values()):
        raise InputError(
            "the app gives each simulated tab a bench of its own, so it cannot mix sim with other "
            "instruments. Make them all sim in the bench file, or none."
        )
    if chip:
        check_bench(file, chip, profile.board if profile else BoardSection(), device == SIMULATOR)
        file.faults.check(chip)
    return file
