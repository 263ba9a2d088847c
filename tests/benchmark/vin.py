"""How much longer a sweep of the supply takes than its instruments do."""

import contextlib
import io
import time
from unittest.mock import patch

from benchctl.base.clock import SECOND
from benchctl.chips.catalog import load_chip
from benchctl.cli.main import main
from benchctl.measure.station import Station
from tests.helpers import write_file
from tests.virtual import usb
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.pump import Pump
from tests.virtual.supplies import KeysightE36312A

READING_S = 0.05
COMMAND = "sweep sc644 vin leds=1-6 main=12mA --device ftdi --bench b.yaml --out v.csv --overwrite"


def sweep(quick):
    usb.install()
    adapter, settled_ns, settle = usb.Adapter(load_chip("sc644")), [], Station.settle
    pump = Pump(lambda: adapter.engine.state)

    def counted_settle(station, *roles):
        settled_ns.append(max(station.bench.instrument(role).settle_ns for role in roles))
        settle(station, *roles)

    import pyvisa_py  # noqa: F401 - start-up is not what is being compared

    with (
        KeysightE36312A(pump.input_a, delay_s=READING_S) as supply,
        Keysight34461A(pump.input_a, delay_s=READING_S) as meter,
        patch.object(Station, "settle", counted_settle),
    ):
        supply.on_change = lambda on, volts: pump.follow(volts)
        write_file("b.yaml", f"supply: {supply.resource}\nmeters:\n  input: {meter.resource}")
        output, start_s = io.StringIO(), time.perf_counter()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            status = main([*COMMAND.split(), *(["--to", "4V"] if quick else [])])
        took_s = time.perf_counter() - start_s
    usb.ADAPTERS.remove(adapter)
    assert status == 0, output.getvalue()
    own_s = sum(settled_ns) / SECOND + (supply.readings + meter.readings) * READING_S
    steps = f"{len(supply.history)} changes of the supply"
    yield "sweep of vin", f"{took_s / own_s:.2f}x the instruments' own {own_s:.1f} s; {steps}"
