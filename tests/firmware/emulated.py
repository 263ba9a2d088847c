"""An exported driver on an emulated ATmega328P, with the delays that people really write."""

import shutil
import subprocess
from pathlib import Path

import pytest

ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
SIMAVR_HEADERS = Path("/usr/include/simavr/avr")
needs_simavr = pytest.mark.skipif(
    not (shutil.which("simavr") and shutil.which("avr-g++"))
    or not (ARDUINO.is_dir() and SIMAVR_HEADERS.is_dir()),
    reason="needs simavr, libsimavr-dev, gcc-avr and arduino-core-avr",
)

# simavr reads this section, and records the pin. It ends when the processor sleeps for good.
TRACE = """
#include <avr/io.h>
#include "avr_mcu_section.h"
AVR_MCU(F_CPU, "atmega328p");
AVR_MCU_VCD_FILE("pin.vcd", 1000);
const struct avr_mmcu_vcd_trace_t trace[] _MMCU_ = {
    {AVR_MCU_VCD_SYMBOL("PB0"), .mask = 1, .what = (void *)&PORTB},
};
"""
PLAIN = """
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <util/delay.h>
#include "driver.h"
void name_pin(int high) { if (high) PORTB |= 1; else PORTB &= ~1; }
void name_delay_us(uint32_t us) { while (us--) _delay_us(1); }
ISR(TIMER1_COMPA_vect) { _delay_us(HANDLER_US); }
int main(void) {
    DDRB = 1;
    OCR1A = F_CPU / 1000 - 1;
    TCCR1B = 1 << WGM12 | 1 << CS10;
    TIMSK1 = 1 << OCIE1A;
    sei();
    STATEMENTS;
    cli();
    sleep_mode();
}
"""
SKETCH = """
#include <Arduino.h>
#include <avr/sleep.h>
#include "driver.h"
void name_pin(int high) { digitalWrite(8, high); }
void name_delay_us(uint32_t us) { DELAY; }
ISR(TIMER1_COMPA_vect) { _delay_us(HANDLER_US); }
void setup() {
    pinMode(8, OUTPUT);
    TCCR1A = 0;
    TCCR1B = 1 << WGM12 | 1 << CS10;
    OCR1A = F_CPU / 700;
    TIMSK1 = (HANDLER_US > 0) << OCIE1A;
    STATEMENTS;
    cli();
    sleep_mode();
}
void loop() {}
"""
DELAYS = {"arduino": "delayMicroseconds(us)", "arduino loop": "while (us--) _delay_us(1)"}


def record(cli, line, statements, style, clock_mhz, handler_us=0, defines=()):
    """Leaves the pin in `pin.vcd`, as simavr wrote it.

    A plain program has a 1 ms timer whose handler takes `handler_us`. A sketch has `millis`, and
    such a handler beside it unless that is 0.
    """
    name = line.split()[0]
    for flag, file in (("--driver", "driver.c"), ("--header", "driver.h")):
        assert cli(f"export {line} {flag} --out {file} --overwrite").status == 0
    Path("trace.c").write_text(TRACE)
    program = PLAIN if style == "plain" else SKETCH.replace("DELAY", DELAYS[style])
    program = program.replace("STATEMENTS", statements).replace("name_", f"{name}_")
    options = ["-mmcu=atmega328p", "-Os", f"-DF_CPU={clock_mhz}000000UL", f"-I{SIMAVR_HEADERS}"]
    options += [f"-DHANDLER_US={handler_us}", *defines]
    sources = ["main.c"]
    if style != "plain":
        core = ARDUINO / "cores/arduino"
        options += [f"-I{core}", f"-I{ARDUINO / 'variants/standard'}", "-DDECIMAL_DIG=17"]
        parts = ("main.cpp", "wiring.c", "wiring_digital.c", "hooks.c")
        sources = ["main.cpp", *(str(core / part) for part in parts)]
    Path(sources[0]).write_text(program)
    keep_trace = "-Wl,--undefined=_mmcu,--section-start=.mmcu=0x910000"
    build = ["avr-gcc", *options, keep_trace, *sources, "driver.c", "trace.c", "-o", "main.elf"]
    subprocess.run(build, check=True)
    subprocess.run(["simavr", "main.elf"], check=True, capture_output=True, timeout=120)
