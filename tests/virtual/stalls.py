"""Random one-wire writes, with the host stalling 20 ms before every USB packet."""

from contextlib import closing
from random import Random

from benchctl.chips.catalog import load_chip
from benchctl.transports.ftdi.discovery import choose_port
from benchctl.transports.ftdi.link import UsbLink
from benchctl.transports.ftdi.transport import FtdiTransport
from tests.helpers import MS, FakeClock
from tests.virtual import usb

ONE_WIRE_CHIPS = ("sc624", "sc644", "sc653", "sc662")


def _corrupted(count, open_sender):
    random, corrupted = Random(1), 0
    for name in ONE_WIRE_CHIPS:
        chip = load_chip(name)
        adapter = usb.Adapter(chip, serial="STALLS", clock=FakeClock())
        adapter.stall_ns, engine = 20 * MS, adapter.engine
        resource, send = open_sender(chip, "ftdi://::STALLS/1")
        with closing(resource):
            for _ in range(count // len(ONE_WIRE_CHIPS)):
                write = random.choice(list(chip.registers)), random.randrange(2**chip.bus.data_bits)
                send(chip.bus.write(*write))
                engine.wait(20 * MS)
                corrupted += engine.writes != [write] or engine.violations != []
                for record in (engine.writes, engine.violations, engine.warnings, adapter.packets):
                    record.clear()
                del engine.edges[:-1]
        usb.ADAPTERS.remove(adapter)
    return corrupted


def corrupted_with_adapter_timing(count):
    def open_sender(chip, url):
        transport = FtdiTransport(chip, url, FakeClock())
        return transport, transport.send_frame

    return _corrupted(count, open_sender)


def corrupted_with_host_timing(count):
    """The baseline: one USB packet an edge, as a GPIO library sends them."""

    def open_sender(chip, url):
        link = UsbLink(choose_port(url))
        return link, lambda w: [link.exchange(bytes((0x80, s.levels << 1, 2)), 0) for s in w.steps]

    return _corrupted(count, open_sender)
