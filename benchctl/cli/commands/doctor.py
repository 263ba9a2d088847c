"""Find adapters, name the bench's instruments and check the set-up. Nothing is changed.

Name the chip that is wired, to check its wire too.
example: benchctl doctor sc644"""

import json
import textwrap
from collections.abc import Iterator

from benchctl.base.finding import Finding
from benchctl.bench.benchfile import BenchFile, find_bench
from benchctl.bench.doctor import examine_bench
from benchctl.chips.catalog import load_chip
from benchctl.chips.model import Chip
from benchctl.cli.options import Arguments, Parser
from benchctl.transports.devices import resolve_device
from benchctl.transports.serial.discovery import SERIAL
from benchctl.transports.simulator.transport import SIMULATOR


def add_arguments(parser: Parser) -> None:
    parser.add_chip(optional=True)
    parser.add_argument(
        "--device", help="serial:PORT, d2xx, or an ftdi:// URL if there are several"
    )
    parser.add_bench()
    parser.add_json()


def _findings(device: str, chip: Chip | None, bench: BenchFile | None) -> Iterator[Finding]:
    """What there is to say of the set-up.

    With a bench, the adapter is looked for only if a chip or an adapter is named.
    """
    from benchctl.transports.ftdi.doctor import examine
    from benchctl.transports.serial.doctor import examine_cable, list_cables

    if bench:
        yield from examine_bench(bench)
    if device.startswith(SERIAL):
        yield from examine_cable(device, chip)
    elif not bench or device != SIMULATOR or chip and not bench.simulated:
        yield from examine("ftdi" if device == SIMULATOR else device, chip)
        yield from list_cables()


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip) if arguments.chip else None
    device = resolve_device(arguments.device)
    failed = False
    for check in _findings(device, chip, find_bench(arguments.bench)):
        failed |= check.result == "failed"
        if arguments.json:
            print(json.dumps({"event": "check", "time_s": 0, **vars(check)}), flush=True)
        else:
            message = textwrap.indent(check.message, " " * 20).lstrip()
            print(
                f"{check.result.replace('failed', 'FAILED'):<7} {check.name:<11} {message}",
                flush=True,
            )
    return 3 if failed else 0
