"""Real pyserial, on a pty, to a virtual cable and the chip on its TX."""

import os
import shutil
import subprocess
import sys
from contextlib import closing

import pytest
import serial

import benchctl
from benchctl import DeviceError, DisconnectedError, InputError
from benchctl.base.errors import WireError
from benchctl.board.connection import open_board
from benchctl.chips.catalog import load_chip
from benchctl.transports.devices import open_transport, resolve_device
from benchctl.transports.operations import Reset, Write
from tests.helpers import MS, ROOT, require_pty, write_file
from tests.virtual.cable import Cable
from tests.virtual.usb import Adapter

require_pty()


@pytest.fixture
def cabled(clock):
    def connect(name="sc644", **options):
        cable = Cable(chip := load_chip(name), clock, **options)
        board = open_board(chip, cable.device, clock)
        board.heard = []
        board.subscribe(board.heard.append)
        board.reset()
        return board, cable

    return connect


def statuses(board):
    return [event["status"] for event in board.heard]


@pytest.mark.parametrize("name", ["sc644", "sc662"])
@pytest.mark.sampled
def test_every_address_and_value_reaches_the_chip_in_one_write(clock, name):
    cable = Cable(chip := load_chip(name), clock, echo=False)
    writes = [(register, value) for register in range(32) for value in range(64)]
    with closing(open_transport(chip, cable.device, clock)) as transport:
        packets = [transport.send(Write(*write)).encoding.packet for write in writes]
    assert (cable.writes, cable.packets, cable.violations) == (writes, packets, [])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["verified", "verified"]),
        ({"break_echo": False}, ["sent", "verified"]),
        ({"echo": False}, ["sent", "sent"]),
    ],
)
def test_only_an_echo_makes_it_verified(cabled, options, expected):
    board, cable = cabled(**options)
    board.set(ldo1="1.8 V")
    assert statuses(board) == expected and cable.writes == [(0x05, 0x0C)]
    assert board.heard[-1]["usb"] == cable.packets[-1].hex(" ")


def test_a_breaks_late_echo_is_not_taken_for_the_next_frames(cabled):
    board, cable = cabled()
    cable.latency_ns = 100 * MS
    board.reset()
    board.set(ldo1="1.8 V")
    assert statuses(board)[1:] == ["sent", "verified"]


def test_with_no_echo_only_the_first_write_waits_for_one(cabled, clock):
    board, _ = cabled(echo=False)
    board.write(0x00, 0x01)
    before_ns = clock.now_ns()
    board.write(0x00, 0x00)
    assert clock.now_ns() - before_ns < 5 * MS


def test_rx_that_is_joined_later_is_used(cabled, clock):
    board, cable = cabled(echo=False)
    board.set(ldo1="1.8 V")
    cable.echo = True
    for code in range(12):  # back to back, so that each echo comes during a later frame
        board.write(0x01, 0x10 + code)
    assert statuses(board)[-1] == "verified"


def test_opening_and_closing_move_nothing(clock):
    cable = Cable(chip := load_chip("sc644"), clock)
    open_transport(chip, cable.device, clock).close()
    assert (cable.opened, cable.edges) == (1, [])


def test_a_break_resets_the_chip(cabled):
    board, cable = cabled()
    board.set(ldo1="1.8 V", main="10 mA", leds="all")
    board.reset()
    (fell_ns, _), (rose_ns, _) = cable.edges[-2:]
    assert rose_ns - fell_ns >= 11 * MS and not any(cable.state.registers.values())
    board.set(ldo1="1.8 V")
    assert cable.violations == [] and cable.state.registers == board.state.registers


@pytest.mark.parametrize("echo", [True, False])
@pytest.mark.parametrize("queue_ms", [0, 300])
def test_nothing_is_sent_and_no_reset_follows_until_the_bytes_have_left(clock, echo, queue_ms):
    cable = Cable(chip := load_chip("sc644"), clock, echo=echo)
    cable.queue_ns = queue_ms * MS
    with closing(open_transport(chip, cable.device, clock)) as transport:
        for _ in range(2):
            transport.send(Write(0x1F, 0x3F))
            assert not cable.sending
            transport.send(Reset())
    assert cable.violations == []


def test_a_port_that_never_drains_fails_and_drops_the_frame(cabled):
    board, cable = cabled(echo=False)
    cable.queue_ns = 10**12
    with pytest.raises(DeviceError, match="may not have left"):
        board.set(ldo1="1.8 V")
    assert statuses(board)[-1] == "failed" and not cable.unsent
    cable.queue_ns = 0


@pytest.mark.parametrize(
    ("fault", "words"), [(0, "stuck low"), (1, "stuck high"), ("glitch", "read back differently")]
)
def test_a_wire_fault_is_failed_and_not_retried_and_resend_recovers(cabled, fault, words):
    board, cable = cabled()
    board.set(ldo1="1.8 V")
    cable.glitch = fault == "glitch"
    cable.short_to(None if cable.glitch else fault)
    with pytest.raises(WireError, match=words):
        board.set(ldo2="1.2 V")
    assert len(cable.packets) == 2 and board.state.registers == {}
    cable.short_to(None)
    board.resend()
    assert cable.state.registers[0x05] == 0x0C and cable.state.registers == board.state.registers


def test_a_cable_with_no_break_says_so(cli):
    cable = Cable(load_chip("sc644"))
    cable.has_break = False
    result = cli(f"apply sc644 ldo1=1.8V --device {cable.device}")
    assert result.status == 3 and "could not send a break" in result.err and not cable.packets


def test_an_idle_unplug_is_noticed(cabled):
    board, cable = cabled()
    board.set(leds="1")
    board.check()
    cable.unplug()
    with pytest.raises(DisconnectedError, match="unplugged"):
        board.check()
    with pytest.raises(DisconnectedError, match="MAY STILL BE ON"):
        board.close()


@pytest.mark.parametrize("packet", range(3))
def test_a_command_exits_3_wherever_the_cable_vanishes(cli, packet):
    cable = Cable(load_chip("sc644"))
    cable.unplug_at_packet = packet
    result = cli(f"apply sc644 main=10mA leds=1-4 ldo1=2.8V --device {cable.device} --json")
    assert (result.status, result.of("state")) == (3, []) and "unplugged" in result.err


def test_a_shutdown_holds_the_wire_low_until_it_wakes_and_closing_does_not_raise_it(cabled):
    board, cable = cabled()
    board.set(ldo1="1.8 V")
    board.shut_down("a test.")
    board.off()
    assert cable.low and cable.is_off
    board.wake()
    board.set(ldo1="1.8 V")
    assert not cable.low and not cable.is_off and cable.violations == []
    board.shut_down("a test.")
    board.close()
    assert cable.low
    with open_board(cable.chip, cable.device, cable.clock) as board:
        board.write(0x05, 0x0C)
        assert cable.state.registers[0x05] == 0x0C and cable.violations == []


def test_connecting_twice_names_this_program_whatever_the_port_is_called():
    cable = Cable(load_chip("sc644"))
    with benchctl.connect("sc644", cable.device) as first:
        with pytest.raises(DeviceError, match=r"in use by this program.*close\(\)"):
            benchctl.connect("sc644", f"serial:{os.readlink(cable.path)}")
        first.set(ldo1="1.8 V")
    benchctl.connect("sc644", cable.device).close()


def test_another_program_is_told_that_the_port_is_in_use():
    cable = Cable(load_chip("sc644"))
    line = [sys.executable, "-m", "benchctl", "off", "sc644", "--device", cable.device]
    with benchctl.connect("sc644", cable.device) as board:
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        other = subprocess.run(line, capture_output=True, text=True, env=environment)
        board.set(ldo1="1.8 V")
    assert other.returncode == 3 and "in use by another program" in other.stderr


def test_a_forked_child_neither_disturbs_the_port_nor_keeps_it_locked(cabled):
    board, cable = cabled()
    (started, tell_started), (ended, tell_ended) = os.pipe(), os.pipe()
    if (child := os.fork()) == 0:
        os.write(tell_started, b"x")
        os.read(ended, 1)
        os._exit(0)
    try:
        os.read(started, 1)
        with pytest.raises(serial.SerialException, match="lock|busy"):
            serial.Serial(cable.path, exclusive=True)
        board.set(ldo1="1.8 V")
        board.close()
        open_transport(cable.chip, cable.device, cable.clock).close()
    finally:
        os.write(tell_ended, b"x")
        os.waitpid(child, 0)


@pytest.mark.parametrize(
    ("port", "words"), [("missing", "there is no serial port"), ("file", "does not open as a")]
)
def test_a_wrong_port_names_the_cables_that_are_there(cli, port, words):
    cable, file = Cable(load_chip("sc644")), write_file("file", "kept")
    result = cli(f"off sc644 --device serial:{port}")
    assert result.status == 3 and words in result.err and cable.device in result.err
    assert (cable.opened, file.read_text()) == (0, "kept")


def test_the_scheme_needs_a_port_whose_case_is_kept():
    assert resolve_device(" Serial:COM5 ") == "serial:COM5"
    for text in ("serial", "serial:"):
        with pytest.raises(InputError, match="serial:PORT"):
            resolve_device(text)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("apply sc620 leds=1", "FT232H"),
        ("apply sc624 leds=1", "FT232H"),
        ("doctor sc624", "FT232H"),
        ("--chip sc620", "FT232H"),
        ("apply sc644 leds=1 --speed 20us", "Use 104 us"),
        ("apply sc653 ldo1=1.8V enl1=off", "ENL1 is tied high"),
        ("sweep sc653 main enl2=off --meter manual --out a.csv", "ENL2 is tied high"),
        ("run p.yaml", "line 4 of the profile: enl2 cannot be off"),
    ],
)
def test_what_a_cable_cannot_do_is_refused_before_its_port_is_opened(cli, line, words):
    cable = Cable(load_chip("sc653"))
    steps = "- set: {leds: 1}\n- {repeat: 2, steps: [{set: {ENL2: off}}]}"
    write_file("p.yaml", f"chip: sc653\nsteps:\n{steps}")
    result = cli(f"{line} --device {cable.device}")
    assert (result.status, cable.opened) == (2, 0) and words in result.err


def test_an_sc653s_pins_can_be_set_on_but_not_off(cabled):
    board, cable = cabled("sc653")
    with pytest.raises(InputError, match="tied high"):
        board.set(ldo1="1.8 V", enl1="off")
    assert cable.packets == []
    board.set(ldo1="1.8 V", enl1="on")
    assert cable.writes == [(0x02, 0x0C)] and board.state.ldos_v == [1.8, 0]


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
def test_sigroks_uart_decoder_reads_the_vcd_back_to_the_same_bytes(cli):
    cable = Cable(load_chip("sc644"))
    cli(f"write sc644 0x00=0x3F 0x0A=0x05 0x01=0x12 --device {cable.device} --vcd a.vcd")
    line = "sigrok-cli -I vcd:downsample=100 -i a.vcd -P uart:rx=SPIF:baudrate=9600 -B uart=rx"
    assert len(cable.packets) == 3
    assert subprocess.check_output(line.split()) == b"".join(cable.packets)


@pytest.mark.parametrize("kind", ["FT232R", "FT-X"])
def test_an_ftdi_part_with_no_mpsse_is_pointed_to_its_serial_port(cli, kind):
    Adapter(kind=kind)
    assert "--device serial:PORT" in cli("off sc644 --device ftdi").err


def test_doctor_lists_cables_with_the_warning_and_opens_none(cli):
    chip = load_chip("sc644")
    cables = [
        Cable(chip, serial_number="A50285BI"),
        Cable(chip, vid=0x1A86, pid=0x7523, product="USB\x1b[2J Serial"),
        Cable(chip, vid=None, pid=None),
        Cable(chip, pid=0x6014),
    ]
    out = cli("doctor sc644").out
    assert f"FT232R USB UART A50285BI: {cables[0].device}" in out and "\x1b" not in out
    assert [cable.device in out for cable in cables] == [True, True, False, False]
    assert "5 V cable or an RS-232 port" in out and not any(cable.opened for cable in cables)


@pytest.mark.parametrize(("echo", "words"), [(True, "RX follows"), (False, "not read back")])
def test_doctor_tests_a_named_cable_and_changes_no_register(cli, echo, words):
    cable = Cable(load_chip("sc644"), echo=echo)
    assert cli(f"doctor --device {cable.device}").status == 0 and cable.edges == []
    result = cli(f"doctor sc644 --device {cable.device}")
    assert result.status == 0 and words in result.out
    assert len(cable.edges) == 2 and cable.is_off and cable.writes == []


def test_the_simulator_does_not_import_pyserial():
    code = "import sys, benchctl; benchctl.connect('sc644'); sys.exit('serial' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
