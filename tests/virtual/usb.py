"""A pyusb backend with virtual FTDI adapters on it, so that unmodified pyftdi is under test."""

import array
import errno
import os
import time
from itertools import count
from types import SimpleNamespace

import usb.backend
from usb.core import USBError, USBTimeoutError

from tests.virtual.mpsse import Engine

KINDS = {  # product, bcdDevice, ports
    "FT232H": (0x6014, 0x0900, 1),
    "FT2232H": (0x6010, 0x0700, 2),
    "FT4232H": (0x6011, 0x0800, 4),
    "FT232R": (0x6001, 0x0600, 1),
    "FT-X": (0x6015, 0x1000, 1),
    "FT2233HP": (0x6040, 0x2800, 2),
    "FT4233HP": (0x6041, 0x2900, 4),
    "FT2232HP": (0x6042, 0x3000, 2),
    "FT4232HP": (0x6043, 0x3100, 4),
    "FT233HP": (0x6044, 0x3200, 1),
    "FT232HP": (0x6045, 0x3300, 1),
    "FT4222H": (0x601C, 0x1800, 1),
}
MODEM_STATUS = b"\x32\x60"
ADAPTERS = []
_addresses = count(1)


class Adapter:
    """`faults` maps the number of a packet to what happens just before it."""

    def __init__(self, chip=None, kind="FT232H", serial="FT000001", read_back=True, clock=None):
        self.kind, self.serial, self.packet_bytes = kind, serial, 512
        self.product_id, self.product = KINDS[kind][0], kind  # an EEPROM can change both
        self.bus, self.address = os.getpid(), next(_addresses)  # test runs share no lock
        self.engines = [Engine(chip, read_back) for _ in range(KINDS[kind][2])]
        self.engine = self.engines[0]
        self.packets, self.controls, self.faults = [], [], {}
        self.plugged, self.denied, self.mute, self.stall_ns = True, False, False, 0
        self.claims, self.gone_errno = {}, errno.ENODEV
        self.late_s = 0  # from a packet's going out on the wire, until the host hears that it has
        self.mpsse = [False] * len(self.engines)
        self._now_ns = clock.now_ns if clock else time.perf_counter_ns
        self._last_ns = self._now_ns()
        ADAPTERS.append(self)

    def unplug(self):
        self.plugged, self.claims = False, {}
        for engine in self.engines:
            engine.release()

    def replug(self):
        self.plugged, self.address = True, next(_addresses)

    def require_present(self):
        if not self.plugged:
            raise USBError(os.strerror(self.gone_errno), -4, self.gone_errno)

    def catch_up(self):
        now_ns = self._now_ns()
        for engine in self.engines:
            engine.wait(now_ns - self._last_ns)
        self._last_ns = now_ns

    def receive(self, port, packet):
        fault = self.faults.pop(len(self.packets), None)
        self.packets.append(packet)
        engine = self.engines[port]
        if fault == "vanish":
            self.unplug()
        self.require_present()
        if fault == "timeout":
            raise USBTimeoutError("Operation timed out", -7, errno.ETIMEDOUT)
        if fault in ("short low", "short high"):
            engine.short = int(fault == "short high")
        self.catch_up()
        engine.wait(self.stall_ns + (20_000_000 if fault == "stall" else 0))
        if self.mpsse[port] and not self.mute:
            engine.run(packet)
        if self.late_s:
            time.sleep(self.late_s)
        if fault == "answer short":
            del engine.replies[-1:]
        if fault == "vanish after":
            self.unplug()


class _Descriptor(SimpleNamespace):
    def __getattr__(self, name):
        return [] if name == "extra_descriptors" else 0


class Backend(usb.backend.IBackend):
    def enumerate_devices(self):
        return [adapter for adapter in ADAPTERS if adapter.plugged]

    def get_device_descriptor(self, dev):
        return _Descriptor(
            idVendor=0x0403,
            idProduct=dev.product_id,
            bcdDevice=KINDS[dev.kind][1],
            iProduct=2,
            iSerialNumber=3,
            bNumConfigurations=1,
            bus=dev.bus,
            address=dev.address,
        )

    def get_configuration_descriptor(self, dev, config):
        return _Descriptor(bNumInterfaces=len(dev.engines), bConfigurationValue=1)

    def get_interface_descriptor(self, dev, intf, alt, config):
        if alt or intf >= len(dev.engines):
            raise IndexError(intf)
        return _Descriptor(bInterfaceNumber=intf, bNumEndpoints=2)

    def get_endpoint_descriptor(self, dev, ep, intf, alt, config):
        address = (0x81, 0x02)[ep] + 2 * intf
        return _Descriptor(
            bEndpointAddress=address, bmAttributes=2, wMaxPacketSize=dev.packet_bytes
        )

    def open_device(self, dev):
        dev.require_present()
        if dev.denied:
            raise USBError("Access denied (insufficient permissions)", -3, errno.EACCES)
        return SimpleNamespace(adapter=dev)

    def close_device(self, dev_handle):
        pass

    def set_configuration(self, dev_handle, config_value):
        dev_handle.adapter.require_present()

    def get_configuration(self, dev_handle):
        return 1

    def is_kernel_driver_active(self, dev_handle, intf):
        return False

    def claim_interface(self, dev_handle, intf):
        dev_handle.adapter.require_present()
        if dev_handle.adapter.claims.setdefault(intf, dev_handle) is not dev_handle:
            raise USBError("Resource busy", -6, errno.EBUSY)

    def release_interface(self, dev_handle, intf):
        dev_handle.adapter.require_present()
        dev_handle.adapter.claims.pop(intf, None)

    def ctrl_transfer(self, dev_handle, bmRequestType, bRequest, wValue, wIndex, data, timeout):
        adapter = dev_handle.adapter
        adapter.require_present()
        if bmRequestType == 0x80 and bRequest == 6:  # a string descriptor
            index = wValue & 0xFF
            text = (adapter.serial if index == 3 else adapter.product).encode("utf-16-le")
            body = text if index else b"\x09\x04"
            data[: len(body) + 2] = array.array("B", bytes([len(body) + 2, 3]) + body)
            return len(body) + 2
        port = (wIndex & 0xFF) - 1
        adapter.controls.append((bRequest, wValue))
        if bRequest == 0x0B:  # set bit mode
            adapter.catch_up()
            adapter.mpsse[port] = wValue >> 8 == 2
            adapter.engines[port].release()
        elif bRequest == 0:  # reset or purge
            adapter.engines[port].replies.clear()
        return 0

    def bulk_write(self, dev_handle, ep, intf, data, timeout):
        adapter, data = dev_handle.adapter, bytes(data)
        for start in range(0, len(data), adapter.packet_bytes):
            adapter.receive(intf, data[start : start + adapter.packet_bytes])
        return len(data)

    def bulk_read(self, dev_handle, ep, intf, buff, timeout):
        dev_handle.adapter.require_present()
        replies = dev_handle.adapter.engines[intf].replies
        size = min(len(buff), dev_handle.adapter.packet_bytes) - 2
        packet = MODEM_STATUS + replies[:size]
        del replies[:size]
        buff[: len(packet)] = array.array("B", packet)
        return len(packet)


def get_backend():
    return Backend()


def install():
    from pyftdi.usbtools import UsbTools

    UsbTools.BACKENDS = (__name__,)
