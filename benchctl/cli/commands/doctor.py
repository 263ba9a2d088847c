"""Find adapters and check the set-up, changing no chip state.

Name the chip that is wired, to check its wire too.
example: benchctl doctor sc644"""

import json
import textwrap

from benchctl.chips.catalog import load_chip
from benchctl.cli.options import Arguments, Parser
from benchctl.transports.devices import resolve_device
from benchctl.transports.simulator.transport import SIMULATOR


def add_arguments(parser: Parser) -> None:
    parser.add_chip(optional=True)
    parser.add_argument("--device", help="an ftdi:// URL, if several adapters are plugged in")
    parser.add_json()


def execute(arguments: Arguments) -> int:
    from benchctl.transports.ftdi.doctor import examine

    chip = load_chip(arguments.chip) if arguments.chip else None
    device = resolve_device(arguments.device)
    failed = False
    for check in examine("ftdi" if device == SIMULATOR else device, chip):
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
