"""The very bytes, typed from FTDI's AN_108. The virtual adapter forgives some that matter."""

import pytest

from benchctl.board.connection import at_speed
from benchctl.chips.catalog import load_chip
from benchctl.transports.devices import open_transport
from benchctl.transports.operations import Read, Reset, SetPin, Shutdown, Write
from tests.helpers import MS, US
from tests.virtual.usb import Adapter

CONFIRM = "81 87"


@pytest.fixture
def opened(clock):
    transports = []

    def open_one(name, speed=None, **options):
        chip = at_speed(load_chip(name), speed)
        adapter = Adapter(chip, clock=clock, **options)
        transports.append(open_transport(chip, "ftdi:///1", clock))
        return transports[-1], adapter

    yield open_one
    for transport in transports:
        transport.close()


def last_packet(adapter):
    return adapter.packets[-1].hex(" ").upper()


@pytest.mark.parametrize(
    ("kind", "open_drain"), [("FT232H", "9E 03 00 "), ("FT2232H", ""), ("FT4232H", "")]
)
def test_i2c_has_three_phases_and_on_an_ft232h_open_drain_scl_and_sda(opened, kind, open_drain):
    transport, adapter = opened("sc620", "100 kHz", kind=kind)
    packet = adapter.packets[-1]
    assert packet[:4] == bytes.fromhex("8A 97 8C 86")
    assert 99_000 <= 60e6 / 3 / (int.from_bytes(packet[4:6], "little") + 1) <= 100_000
    assert packet[6:] == bytes.fromhex(open_drain + CONFIRM)
    transport.send(Read(0x00))
    assert adapter.packets[-2] == bytes.fromhex(f"80 23 23 {CONFIRM}")  # SCL, SDA and EN high


@pytest.mark.parametrize(("name", "pins"), [("sc644", "02 03"), ("sc653", "62 63")])
def test_one_wire_undoes_any_open_drain_and_drives_the_clock_pin_low(opened, name, pins):
    transport, adapter = opened(name)
    packet = last_packet(adapter)
    assert packet.startswith("8A 97 8D 86 ") and packet.endswith(f"9E 00 00 {CONFIRM}")
    adapter.packets.clear()
    transport.send(Reset())
    assert adapter.packets[0] == bytes.fromhex(f"80 {pins} {CONFIRM}")


def test_adbus0_is_an_output_through_a_one_wire_write_a_reset_and_a_shutdown(opened):
    transport, _ = opened("sc644")
    write, reset, shutdown = (
        transport.send(operation).encoding.packet.hex(" ").upper()
        for operation in (Write(0x00, 0x01), Reset(), Shutdown())
    )
    assert write.startswith("31 ") and write.endswith(f"80 02 03 {CONFIRM}")
    assert "80 00 03 " * 8 + "81 31" in reset
    assert shutdown == f"80 00 03 {CONFIRM}"


@pytest.mark.parametrize(("pin", "levels"), [("enl1", "42"), ("enl2", "22")])
def test_enl1_is_adbus5_and_enl2_is_adbus6(opened, pin, levels):
    transport, adapter = opened("sc653")
    receipt = transport.send(SetPin(pin, False))
    assert last_packet(adapter) == f"80 {levels} 63 {CONFIRM}"
    assert (receipt.status, receipt.encoding.packet) == ("sent", adapter.packets[-1])


def test_a_pin_that_is_low_stays_low_through_every_other_operation(opened):
    transport, adapter = opened("sc653")
    transport.send(SetPin("enl1", False))
    adapter.engine.pin_history.clear()
    for operation in (Write(0x01, 0x01), Reset(), SetPin("enl2", False), SetPin("enl2", True)):
        transport.send(operation)
    assert [levels & 0b11 for levels in adapter.engine.pin_history] == [0b00, 0b10]


def test_an_sc620_is_reset_by_a_pulse_on_en_and_then_given_time_to_start(opened, clock):
    transport, adapter = opened("sc620")
    began_ns = clock.now_ns()
    receipt = transport.send(Reset())
    assert receipt.encoding.packet == bytes.fromhex(f"80 03 23 {CONFIRM} 80 23 23 {CONFIRM}")
    assert b"".join(adapter.packets[-2:]) == receipt.encoding.packet
    assert clock.now_ns() - began_ns >= 1 * MS + 350 * US


def test_an_sc620_write_is_verified_by_a_read_of_the_same_register(opened):
    transport, _ = opened("sc620")
    receipt = transport.send(Write(0x02, 0x15))
    spans = [span for span in receipt.read_back.spans if span.kind.startswith("byte")]
    assert receipt.status == "verified"
    assert [span.value for span in spans] == [0xE0, 0x02, 0xE1, 0x15]


def test_a_read_sends_one_packet_and_refuses_a_second_byte(opened):
    transport, adapter = opened("sc620")
    transport.send(Reset())
    adapter.packets.clear()
    receipt = transport.send(Read(0x09))
    assert adapter.packets == [receipt.encoding.packet]
    # Clock a byte in, take SDA back, and clock out one high bit: the NACK.
    assert "20 00 00 80 22 23 13 00 80" in last_packet(adapter)
