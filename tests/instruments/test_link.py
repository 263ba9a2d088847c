"""The link stays in step, and names every fault."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from benchctl.instruments.address import Address
from benchctl.instruments.identity import open_visa_meter
from benchctl.instruments.instrument import InstrumentError
from tests.helpers import require_pty
from tests.virtual.multimeters import Hp34401A, Keysight34461A
from tests.virtual.supplies import KeysightE3631A, RigolDp832
from tests.virtual.vxi11 import Vxi11Front

MA = MV = 10**6


@pytest.fixture(params=[False, True], ids=["socket", "serial"])
def counting(request, meter_at):
    """A meter whose nth reading is n mA, and the virtual one behind it."""
    numbers = itertools.count(1)
    virtual = Keysight34461A(lambda: next(numbers) / 1000, serial=request.param)
    meter = meter_at(virtual, model="keysight-34461a")
    meter.prepare("A", 1000 * MA)
    return meter, virtual


def test_cr_lf_or_both_end_a_reply(counting):
    meter, virtual = counting
    for number, virtual.line_end in enumerate(("\r", "\n", "\r\n", "\n\n", "\r"), 1):
        assert meter.read("").value == number * MA


@pytest.mark.parametrize("after_s", [0, 0.1])
def test_a_second_line_stops_the_very_reading_that_it_follows(counting, after_s):
    meter, virtual = counting
    virtual.second_line_s = after_s
    with pytest.raises(InstrumentError, match="input meter .* out of step"):
        meter.read("")
    virtual.second_line_s = None
    assert meter.read("").value == 2 * MA


def test_a_line_that_slips_in_ahead_of_a_reading_is_not_taken_for_it(counting):
    meter, virtual = counting

    def measure():
        virtual.send("+9.9E-02\n")
        time.sleep(0.05)
        return 0.001

    virtual.measure = measure
    with pytest.raises(InstrumentError, match="out of step"):
        meter.read("")


def test_a_reply_that_comes_after_its_timeout_is_not_the_next_reading(counting, impatient):
    meter, virtual = counting
    virtual.answering.clear()
    impatient(100)
    with pytest.raises(InstrumentError, match="could not be read: it timed out. Check"):
        meter.read("")
    impatient(5000)
    threading.Timer(0.3, virtual.answering.set).start()  # once the next reading has begun
    assert meter.read("").value == 2 * MA


def test_replies_left_from_an_earlier_run_are_dropped(meter_at):
    virtual = Keysight34461A(lambda: 0.012, identity=Keysight34461A.identity)
    virtual.answers = {"*IDN?": f"+9.9E-02\nCV\n{virtual.identity}"}
    meter = meter_at(virtual)
    virtual.answers = {}
    meter.prepare("A", 100 * MA)
    assert (meter.name, meter.read("").value) == ("Keysight Technologies 34461A MY1", 12 * MA)


def test_another_instrument_at_the_same_address_is_noticed(counting):
    meter, virtual = counting
    virtual.identity = "Other,X,1,1"
    with pytest.raises(InstrumentError, match="Other,X"):
        meter.read("")


def test_an_endless_reply_is_cut_short(counting):
    meter, virtual = counting
    virtual.replies = {1: "1" * 6000}
    with pytest.raises(InstrumentError, match="more than 4096 bytes"):
        meter.read("")


def test_an_unplugged_meter_says_so_at_once_and_closes_quietly(counting):
    meter, virtual = counting
    virtual.unplug()
    with pytest.raises(InstrumentError, match="input meter .* its cable") as caught:
        meter.read("")
    assert "timed out" not in str(caught.value)
    meter.close()


def test_closing_ends_another_threads_wait(counting):
    meter, virtual = counting
    virtual.silent = True
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(meter.read, "")
        virtual.wait_for("READ?")
        meter.close()
        assert "is closed" in str(waiting.exception())


def test_threads_never_get_each_others_replies(supply_at):
    supply = supply_at(RigolDp832(lambda volts: 0.045))
    supply.set_voltage(3700 * MV)
    supply.switch(True)
    with ThreadPoolExecutor(4) as pool:
        pairs = [(pool.submit(supply.volts), pool.submit(supply.amps, "")) for _ in range(30)]
    assert {(v.result().value, a.result().value) for v, a in pairs} == {(3700 * MV, 45 * MA)}


@pytest.mark.parametrize(("answer", "words"), [(None, "timed out"), ("\xf8\x80x", "its baud rate")])
def test_a_silent_or_garbled_identity_is_named(meter_at, impatient, answer, words):
    virtual = Keysight34461A()
    virtual.answers = {"*IDN?": answer}
    impatient(400)
    with pytest.raises(InstrumentError, match=words):
        meter_at(virtual)


def test_an_address_with_nothing_there_is_named(tmp_path):
    with Keysight34461A() as gone:
        pass
    for resource in (gone.resource, f"ASRL{tmp_path}/none::INSTR", "TCPIP::127.0.0.1::x::SOCKET"):
        with pytest.raises(InstrumentError, match="the vout meter at .* could not be opened: .+"):
            open_visa_meter("vout", Address(resource))


def test_serial_settings_come_from_the_bench_and_else_from_the_instruments_file(
    supply_at, meter_at
):
    termios = require_pty()

    def line(virtual):
        _, _, control, _, speed, *_ = termios.tcgetattr(virtual.tty)
        return speed, bool(control & termios.CSTOPB), bool(control & termios.CRTSCTS)

    supply, meter = KeysightE3631A(serial=True), Hp34401A(serial=True)
    supply_at(supply)
    meter_at(meter, baud=4800, stop_bits=1, flow_control="rts_cts", parity="none", data_bits=8)
    assert (line(supply), line(meter)) == (
        (termios.B9600, True, False),
        (termios.B4800, False, True),
    )


def test_a_link_of_whole_messages_is_never_read_without_a_query():
    with Hp34401A(lambda: 0.012) as virtual:
        front = Vxi11Front(virtual)
        with closing(open_visa_meter("input", Address(front.resource))) as meter:
            meter.prepare("A", 100 * MA)
            assert (meter.read("").value, front.empty_reads) == (12 * MA, 0)
            virtual.replies = {2: "+1.0E-02\n+1.0E-02", 3: None}
            for words in ("out of step", "timed out"):
                with pytest.raises(InstrumentError, match=words):
                    meter.read("")
            assert meter.read("").value == 12 * MA
        assert virtual.errors == []  # SYST:REM would be one
