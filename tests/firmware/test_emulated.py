"""Each one-wire driver on an emulated 8-bit part, with its pin given to `decode`."""

import re

import pytest

from tests.captures.test_as_recorded import hints
from tests.firmware.emulated import needs_simavr, record
from tests.firmware.test_driver import SETTINGS

pytestmark = needs_simavr
TIMER_US = 5
UNMASKED = ("-DSC624_MASK_INTERRUPTS()=", "-DSC624_UNMASK_INTERRUPTS()=")
MASKED = (
    '-DSC644_MASK_INTERRUPTS()=__asm__ volatile("cli")',
    '-DSC644_UNMASK_INTERRUPTS()=__asm__ volatile("sei")',
)
# The pauses make the timer fall in every part of a frame.
MANY = "for (int n = 0; n < 300; n++) { name_write(%d, n %% 10); name_delay_us(n); }"


def decoded(cli, name):
    return cli(f"decode {name} pin.vcd --json")


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize("style", ["arduino", "plain"])
@pytest.mark.parametrize("clock_mhz", [8, 16])
@pytest.mark.sampled
def test_the_chip_ends_as_exported(cli, name, style, clock_mhz):
    settings, registers = SETTINGS[name]
    handler_us = TIMER_US if style == "plain" else 0
    record(cli, f"{name} {settings}", "name_init()", style, clock_mhz, handler_us)
    result = decoded(cli, name)
    heard = {address: value for address, value in dict(result.writes).items() if value}
    assert (result.status, heard, hints(result)) == (0, registers, [])


@pytest.mark.parametrize("style", ["arduino", "plain", "arduino loop"])
@pytest.mark.parametrize("clock_mhz", [16, 8])
@pytest.mark.sampled
def test_no_semwire_frame_is_spoilt_beside_a_timer(cli, style, clock_mhz):
    record(cli, "sc624", f"name_init(); {MANY % 3}", style, clock_mhz, handler_us=TIMER_US)
    result = decoded(cli, "sc624")
    assert (result.status, result.writes) == (0, [(3, n % 10) for n in range(300)])


def test_unmasked_the_same_frames_are_spoilt_and_decode_says_why(cli):
    record(cli, "sc624", f"name_init(); {MANY % 3}", "arduino", 8, defines=UNMASKED)
    result = decoded(cli, "sc624")
    assert result.status == 1 and result.writes != [(3, n % 10) for n in range(300)]
    assert ["interrupt" in hint for hint in hints(result)] == [True]


@pytest.mark.parametrize("style", ["arduino loop", "plain"])
@pytest.mark.sampled
def test_sempulse_bears_the_interrupt_that_the_drivers_comment_says(cli, style):
    comment = " ".join(cli("export sc644 --driver").out.replace("\n *", "").split())
    bearable_us = int(re.search(r"take under (\d+) us", comment)[1])
    millis_us = 0 if style == "plain" else 15  # which may come straight after it
    handler_us = bearable_us - millis_us - 5  # for its entry and exit
    record(cli, "sc644", f"name_init(); {MANY % 5}", style, 8, handler_us)
    result = decoded(cli, "sc644")
    assert bearable_us >= 150
    assert (result.status, result.writes) == (0, [(5, n % 10) for n in range(300)])


@pytest.mark.parametrize("name", ["sc644", "sc653", "sc662"])
@pytest.mark.parametrize("handler_us", [700, 640, 350])
@pytest.mark.parametrize("clock_mhz", [16, 8])
@pytest.mark.sampled
def test_a_long_interrupt_with_no_masking_gets_the_hint(cli, name, handler_us, clock_mhz):
    statements = "name_init(); for (int n = 4; n < 30; n++) name_set_main(n)"
    record(cli, f"{name} leds=1", statements, "arduino", clock_mhz, handler_us)
    result = decoded(cli, name)
    assert result.status == 1 and ["interrupt" in hint for hint in hints(result)] == [True]


def test_the_two_macros_cure_it(cli):
    statements = "name_init(); for (int n = 4; n < 30; n++) name_set_main(n)"
    record(cli, "sc644 leds=1", statements, "arduino", 16, 700, MASKED)
    result = decoded(cli, "sc644")
    assert (result.status, result.writes[1:]) == (0, [(1, n) for n in range(4, 30)])
