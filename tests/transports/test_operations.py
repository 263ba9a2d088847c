from contextlib import closing

import pytest

from benchctl import DeviceError, InputError
from benchctl.chips.catalog import load_chip
from benchctl.transports.devices import open_transport, resolve_device
from benchctl.transports.operations import Read, Reset, SetPin, Write
from tests.virtual.usb import Adapter

OPERATIONS = [
    ("sc644", Write(0x01, 0x12)),
    ("sc644", Reset()),
    ("sc624", Write(0x03, 0x16)),
    ("sc653", SetPin("enl2", False)),
    ("sc620", Write(0x09, 0x0F)),
    ("sc620", Reset()),
]


@pytest.mark.parametrize(("name", "operation"), OPERATIONS)
def test_a_preview_sends_nothing_and_is_what_is_then_sent(clock, name, operation):
    adapter = Adapter(chip := load_chip(name), clock=clock)
    with closing(open_transport(chip, "ftdi", clock)) as transport:
        adapter.packets.clear()
        previewed = transport.preview(operation)
        assert adapter.packets == []
        assert transport.send(operation).encoding == previewed
    assert previewed.packet in b"".join(adapter.packets)


@pytest.mark.parametrize("device", ["sim", "ftdi"])
def test_a_read_gives_the_answer_and_a_waveform_that_holds_it(clock, device):
    Adapter(chip := load_chip("sc620"), clock=clock)
    with closing(open_transport(chip, device, clock)) as transport:
        receipt = transport.send(Read(0x09))
    answers = [span.value for span in receipt.encoding.waveform.spans if span.kind == "byte_in"]
    assert answers == [receipt.value] == [0x08]


@pytest.mark.parametrize("high", [True, False])
def test_after_a_pin_fails_to_move_no_later_frame_raises_it(clock, high):
    adapter = Adapter(chip := load_chip("sc653"), clock=clock)
    with closing(open_transport(chip, "ftdi", clock)) as transport:
        transport.send(SetPin("enl1", not high))
        adapter.faults[len(adapter.packets)] = "answer short"
        with pytest.raises(DeviceError):
            transport.send(SetPin("enl1", high))
        transport.send(Write(0x01, 0x00))
        assert adapter.engine.state.low_pins == {"enl1"}


@pytest.mark.parametrize(
    ("text", "device"), [(" SIM ", "sim"), ("Ftdi", "ftdi"), ("FTDI://::Ab/1", "ftdi://::Ab/1")]
)
def test_a_scheme_is_read_in_either_case(text, device):
    assert resolve_device(text) == device


@pytest.mark.parametrize("text", ["sim:1", "ftdi:1", "usb://1", ":"])
def test_a_device_of_no_known_scheme_is_refused(text):
    with pytest.raises(InputError, match="is not a device. Use sim, ftdi"):
        resolve_device(text)


@pytest.mark.parametrize("port", ["COM5", "com12", "/dev/ttyUSB0", "/dev/cu.usbserial-A1"])
def test_a_bare_port_is_refused_with_what_to_type(port):
    with pytest.raises(InputError, match=f"Use serial:{port} "):
        resolve_device(port)
