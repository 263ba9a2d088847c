"""An exported driver, compiled and run against a pin or an I2C port that records."""

import shutil
import subprocess
from pathlib import Path

import pytest

needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Wconversion", "-Wshadow"]
MAIN = """
#include <stdio.h>
#include <stdlib.h>
#define SC653_SET_ENL1(high) printf("ENL1 %d\\n", high)
#define SC653_SET_ENL2(high) printf("ENL2 %d\\n", high)
#define NAME_MASK_INTERRUPTS() int saved = puts("mask 1")
#define NAME_UNMASK_INTERRUPTS() printf("mask %d\\n", saved < 0)
#include "driver.c"
static int calls, failing_call;
void name_pin(int high) { printf("pin %d\\n", high); }
void name_delay_us(uint32_t us) { printf("us %lu\\n", (unsigned long)us); }
int name_i2c_write(uint8_t address, uint8_t reg, uint8_t value) {
    printf("i2c %d %d %d\\n", address, reg, value);
    return ++calls == failing_call ? -5 : 0;
}
int main(int count, char **words) { failing_call = atoi(words[count - 1]); THEN; return 0; }
"""


def export(cli, line):
    result = cli(f"export {line} --driver")
    assert result.status == 0, result.err
    return result.out


def run(source, name, then="name_init()", failing_call=0):
    """What the driver did, as a word and its numbers for each call."""
    Path("driver.c").write_text(source)
    subprocess.run(["gcc", *STRICT, "-c", "driver.c"], check=True)
    main = MAIN.replace("THEN", then).replace("name_", f"{name}_")
    Path("main.c").write_text(main.replace("NAME_", f"{name.upper()}_"))
    subprocess.run(["gcc", "main.c", "-o", "main"], check=True)
    lines = subprocess.check_output(["./main", str(failing_call)], text=True).splitlines()
    return [(word, *map(int, numbers)) for word, *numbers in map(str.split, lines)]


def edges_of(calls, pace=1.0):
    """Of the pin, from 20 ms of rest to 20 ms more. `pace` stretches every delay."""
    edges, now_ns = [(0, 1)], 20_000_000
    for word, number, *_ in calls:
        if word == "us":
            now_ns += round(number * 1000 * pace)
        elif word == "pin" and number != edges[-1][1]:
            edges.append((now_ns, number))
    return [*edges, (now_ns + 20_000_000, edges[-1][1])]


def i2c_edges(calls):
    """At 100 kHz, with every byte acknowledged. Bit 0 is SCL, and bit 1 is SDA."""
    levels = [3] * 40
    for _, address, *data in (call for call in calls if call[0] == "i2c"):
        bits = "".join(f"{byte:08b}0" for byte in (address << 1 & 0xFF, *data))
        clocked = [2 * int(bit) + scl for bit in bits for scl in (0, 1, 1, 0)]
        levels += [1, 0, *clocked, 0, 1, 3, 3, 3]
    return [(2500 * n, level) for n, level in enumerate(levels)]


def save_capture(wires, edges):
    """As `capture.csv`, a row for each edge."""
    rows = (f"{ns}," + ",".join(str(v >> n & 1) for n in range(len(wires))) for ns, v in edges)
    Path("capture.csv").write_text("\n".join([f"time_ns,{','.join(wires)}", *rows, ""]))
