"""List the writes in a capture, check their timing, and say why a board would stay dark.

Reads sigrok .sr, Saleae .sal and binary exports, DSView .dsl, VCD and CSV.
example: benchctl decode sc644 boot.sr --channel D0"""

import textwrap
import time
from dataclasses import replace
from functools import partial

from benchctl.base.errors import InputError
from benchctl.base.files import user_path
from benchctl.base.quantities import parse_integer
from benchctl.base.text import count
from benchctl.board.event_text import event_line
from benchctl.captures.capture import parse_rate_hz
from benchctl.captures.capture_events import Decoding
from benchctl.captures.channels import pick_channels
from benchctl.captures.formats import open_capture
from benchctl.captures.pair import FilePerWire
from benchctl.captures.timingtable import timing_fields, timing_lines
from benchctl.chips.catalog import load_chip
from benchctl.chips.model import Chip
from benchctl.cli.options import Arguments, Parser
from benchctl.cli.output import Printer, output_in_blocks, state_lines


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_argument("capture", metavar="CAPTURE", type=user_path)
    text = "for I2C saved as one file a channel: CAPTURE is then SCL's"
    parser.add_argument("sda_file", metavar="SDA_FILE", nargs="?", type=user_path, help=text)
    parser.add_argument("--channel", metavar="NAME", help="the channel of a one-wire bus")
    parser.add_argument("--scl", metavar="NAME", help="the I2C clock's channel")
    parser.add_argument("--sda", metavar="NAME", help="the I2C data's channel")
    parser.add_argument("--address", help="list the traffic to this 7-bit I2C address")
    parser.add_argument("--rate", help="the sample rate, if the file's is missing or wrong: 4MHz")
    parser.add_file("--against", "compare the writes with those in this benchctl log")
    parser.add_json()


def _bus_options(arguments: Arguments, chip: Chip) -> tuple[list[str | None], int | None]:
    if not chip.uses_i2c:
        if arguments.scl or arguments.sda or arguments.address:
            raise InputError(f"the {chip.label} uses {chip.bus.name}, not I2C. Use only --channel.")
        if arguments.sda_file:
            raise InputError(f"the {chip.label}'s bus has one wire. Give one file.")
        return [arguments.channel], None
    if arguments.channel:
        raise InputError(f"the {chip.label} uses I2C. Name its channels with --scl and --sda.")
    address = parse_integer(arguments.address) if arguments.address else None
    if address is not None and address > 0x7F:
        raise InputError(f"--address takes 7 bits. Did you mean 0x{address >> 1 & 0x7F:02X}?")
    return [arguments.scl, arguments.sda], address


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    asked, address = _bus_options(arguments, chip)
    rate_hz = parse_rate_hz(arguments.rate) if arguments.rate else None
    comparison = None
    if arguments.against:
        from benchctl.captures.comparison import Comparison

        comparison = Comparison(chip, arguments.against)
    printer = Printer(arguments.json, time.time())
    open_file = partial(
        open_capture, rate_hz=rate_hz, progress=lambda part: printer.progress(f"reading {part:.0%}")
    )
    decoding = None
    try:
        capture = open_file(arguments.capture)
        if arguments.sda_file:
            capture = FilePerWire([capture, open_file(arguments.sda_file)], chip.bus.wires, asked)
            asked = list(chip.bus.wires)
        decoding = Decoding(chip, capture, pick_channels(capture, chip, asked), address)
        with output_in_blocks():
            for event in decoding.events():
                line = None if arguments.json else f"{event.time_s:12.6f} s  {event_line(event)}"
                printer.event(event, line)
                if comparison:
                    comparison.see(event)
    finally:
        printer.clear_progress()
        for hint in decoding.hint_events() if decoding and arguments.json else ():
            printer.event(hint)
    state = decoding.state_event()
    agree, verdict = comparison.result() if comparison else (True, "")
    if arguments.json:
        for fields in timing_fields(decoding.decoder):
            printer.event(replace(state, kind="timing", fields=fields))
        if comparison:
            kind = "comparison" if agree else "warning"
            printer.event(replace(state, kind=kind, fields={"agree": agree, "message": verdict}))
        printer.event(state)
    else:
        print("\nLast values seen" if decoding.foreign else "\nState at the end (nominal)")
        print(
            *state_lines(state.fields), *(f"  Note: {text}." for text in decoding.assumed), sep="\n"
        )
        print("", *timing_lines(decoding.decoder), sep="\n")
        print(f"\n{count(decoding.violations, 'violation')}{f'; {verdict}' if verdict else ''}.")
        for paragraph in filter(None, (decoding.summary, *decoding.hint_lines)):
            print(textwrap.fill(paragraph, 100, subsequent_indent="  "))
    return int(bool(decoding.violations) or not agree)
