"""A pyusb backend with one virtual instrument on it, as USBTMC 1.0 and USB488 describe."""

import array
import errno
import struct
from types import SimpleNamespace

import usb.backend
from usb.core import USBError, USBTimeoutError

MESSAGE_OUT, GET_DESCRIPTOR, GET_CAPABILITIES, REN_CONTROL, GO_TO_LOCAL = 1, 6, 7, 160, 161
ACCEPTS_REN_AND_LOCAL, SUCCESS, FAILED = 0b010, 1, 0x80


class _Descriptor(SimpleNamespace):
    def __getattr__(self, name):
        return [] if name == "extra_descriptors" else 0


class UsbFront(usb.backend.IBackend):
    """`denied`: it may not be opened. A reply that is read within `gap_s` by `now` is lost."""

    resource = "USB::0xF4EC::0x1430::SN1::INSTR"

    def __init__(self, instrument):
        self.instrument, self.denied = instrument, False
        self.gap_s, self.now = 0, lambda: 0
        self._reply, self._asked_at, self._tag = None, 0, 0

    def enumerate_devices(self):
        return [self]

    def get_device_descriptor(self, dev):
        return _Descriptor(idVendor=0xF4EC, idProduct=0x1430, iSerialNumber=3, bNumConfigurations=1)

    def get_configuration_descriptor(self, dev, config):
        return _Descriptor(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, dev, intf, alt, config):
        if alt or intf:
            raise IndexError(intf)
        return _Descriptor(bInterfaceClass=0xFE, bInterfaceSubClass=3, bNumEndpoints=2)

    def get_endpoint_descriptor(self, dev, ep, intf, alt, config):
        return _Descriptor(bEndpointAddress=(0x81, 0x02)[ep], bmAttributes=2, wMaxPacketSize=64)

    def open_device(self, dev):
        if self.denied:
            raise USBError("Access denied (insufficient permissions)", -3, errno.EACCES)
        return self

    def get_configuration(self, dev_handle):
        return 1

    def _nothing(self, *_):
        return False

    close_device = is_kernel_driver_active = claim_interface = release_interface = _nothing

    def ctrl_transfer(self, dev_handle, bmRequestType, bRequest, wValue, wIndex, data, timeout):
        if (bmRequestType, bRequest) == (0x80, GET_DESCRIPTOR):
            text = "SN1".encode("utf-16-le") if wValue & 0xFF else b"\x09\x04"
            reply = bytes([len(text) + 2, 3]) + text
        elif (bmRequestType, bRequest) == (0xA1, GET_CAPABILITIES):
            reply = bytes([SUCCESS, *bytes(13), ACCEPTS_REN_AND_LOCAL, *bytes(9)])
        elif bmRequestType == 0xA1 and bRequest in (REN_CONTROL, GO_TO_LOCAL):
            self.instrument.remote = bRequest == REN_CONTROL and wValue == 1
            reply = bytes([SUCCESS])
        else:
            reply = bytes([FAILED])
        data[: len(reply)] = array.array("B", reply)
        return len(reply)

    def bulk_write(self, dev_handle, ep, intf, data, timeout):
        kind, self._tag, size = struct.unpack_from("<BBxxI", data)
        if kind == MESSAGE_OUT:
            self._reply = self.instrument.hear(bytes(data[12 : 12 + size]).decode().strip())
            self._asked_at = self.now()
        return len(data)

    def bulk_read(self, dev_handle, ep, intf, buff, timeout):
        reply, self._reply = self._reply, None
        if reply is None or self.now() - self._asked_at < self.gap_s:
            raise USBTimeoutError("Operation timed out", -7, errno.ETIMEDOUT)
        header = struct.pack("<BBBxIBxxx", 2, self._tag, ~self._tag & 0xFF, len(reply), 1)
        packet = header + reply.encode()
        buff[: len(packet)] = array.array("B", packet)
        return len(packet)
