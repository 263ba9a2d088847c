"""An installed VISA, as a stand-in for its C library under the real PyVISA."""

import ctypes
import json
from contextlib import closing

import pytest
from pyvisa.ctwrapper import IVIVisaLibrary, highlevel
from pyvisa.util import LibraryPath

from benchctl.instruments.address import Address
from benchctl.instruments.discovery import find_instruments
from benchctl.instruments.identity import open_visa_meter
from tests.helpers import write_file
from tests.instruments.usbtmc import UsbFront
from tests.virtual.clibrary import CLibrary, put
from tests.virtual.multimeters import Hp34401A

NOT_FOUND, TIMEOUT = 0xBFFF0011 - 2**32, 0xBFFF0015 - 2**32
GO_TO_LOCAL, INTERFACES = 6, {"GPIB": 1, "USB0": 7}
USB, GPIB = "USB0::0x2A8D::0x1301::MY57::0::INSTR", "GPIB0::22::INSTR"


class Visa:
    """It has one instrument, at `resource`."""

    def __init__(self, instrument):
        self.instrument, self.resource, self.opened, self._reply = instrument, USB, [], None

    def viOpenDefaultRM(self, session):
        put(session, 1)

    def viParseRsrcEx(self, session, name, interface, board, kind, expanded, alias):
        put(interface, INTERFACES.get(ctypes.string_at(name).decode()[:4], 7), ctypes.c_uint16)
        put(kind, b"INSTR")
        put(expanded, ctypes.string_at(name))

    def viOpen(self, session, name, mode, timeout_ms, handle):
        self.opened.append(ctypes.string_at(name).decode())
        return put(handle, 2) if self.opened[-1] == self.resource else NOT_FOUND

    def viFindRsrc(self, session, pattern, found, count, first):
        assert ctypes.string_at(pattern).startswith(b"USB"), "a wider search would scan a network"
        put(count, 1)
        put(first, self.resource.encode())

    def viWrite(self, handle, data, size, written):
        self.instrument.remote = True
        self._reply = self.instrument.hear(ctypes.string_at(data, size).decode().strip())
        put(written, size)

    def viRead(self, handle, data, size, read):
        reply, self._reply = self._reply, None
        if reply is None:
            return TIMEOUT
        put(data, reply.encode())
        return put(read, len(reply))

    def viGpibControlREN(self, handle, mode):
        self.instrument.remote = mode != GO_TO_LOCAL

    viClose = viSetAttribute = viGetAttribute = viDisableEvent = viDiscardEvents = lambda *_: 0


@pytest.fixture
def visa(monkeypatch, tmp_path):
    with Hp34401A(lambda: 2.8) as meter:
        installed, path = Visa(meter), LibraryPath(str(tmp_path / "visa64.dll"))
        monkeypatch.setattr(IVIVisaLibrary, "get_library_paths", staticmethod(lambda: (path,)))
        monkeypatch.setattr(highlevel, "Library", lambda _: CLibrary(installed))
        yield installed
        for key in [key for key in IVIVisaLibrary._registry if key[0] is IVIVisaLibrary]:
            del IVIVisaLibrary._registry[key]


@pytest.mark.parametrize("resource", [USB, GPIB])
def test_it_reads_a_usb_or_gpib_meter_and_hands_it_back(visa, resource):
    visa.resource = resource
    with closing(open_visa_meter("ldo1", Address(resource))) as meter:
        meter.prepare("V", 5 * 10**9)
        assert meter.read("").value == 2.8e9 and visa.instrument.remote
    assert (visa.instrument.remote, visa.instrument.errors) == (False, [])


def test_the_lan_and_an_instrument_with_libusbs_driver_still_go_by_pyvisa_py(visa, monkeypatch):
    front = UsbFront(visa.instrument)
    monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda **_: front)
    for resource in (visa.instrument.resource, front.resource):
        open_visa_meter("ldo1", Address(resource)).close()
    assert visa.opened == ["USB0::0xF4EC::0x1430::SN1::0::INSTR"]


def test_doctor_names_it_and_the_form_lists_its_instruments_unopened(visa, cli):
    assert (find_instruments(), visa.opened) == ([("USB MY57", USB)], [])
    bench = write_file("b.yaml", json.dumps({"meters": {"ldo1": USB}}))
    assert "visa64.dll" in cli("doctor --bench", bench).out


def test_with_none_doctor_says_that_pyvisa_py_is_used(cli):
    bench = write_file("b.yaml", json.dumps({"meters": {"ldo1": GPIB}}))
    assert "every instrument goes through pyvisa-py" in cli("doctor --bench", bench).out
