"""How much longer a bring-up takes than its instruments do."""

import contextlib
import io
import time

from benchctl.base.clock import SECOND
from benchctl.chips.catalog import load_chip
from benchctl.cli.main import main
from benchctl.measure.station import Station
from tests.helpers import write_file
from tests.virtual import usb
from tests.virtual.evalboard import EvalBoard
from tests.virtual.supplies import RigolDp832

READING_S = 0.05


def check(quick):
    usb.install()
    adapter, settled_s, settle = usb.Adapter(load_chip("sc644")), [], Station.settle

    def counted_settle(station, *roles):
        settled_s.append(station.bench.supply.settle_ns / SECOND)
        settle(station, *roles)

    import pyvisa_py  # noqa: F401 - start-up is not what is being compared

    Station.settle = counted_settle
    with RigolDp832(EvalBoard(adapter.engine).input_a, delay_s=READING_S) as supply:
        write_file("b.yaml", f"supply: {supply.resource}")
        write_file("p.yaml", f"{{chip: sc644, board: {{leds: {'1' if quick else '1-6'}}}}}")
        output, start_s = io.StringIO(), time.perf_counter()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            status = main(
                ["check", "sc644", "--device", "ftdi", "--bench", "b.yaml", "--profile", "p.yaml"]
            )
        took_s = time.perf_counter() - start_s
    Station.settle = settle
    usb.ADAPTERS.remove(adapter)
    assert status == 0, output.getvalue()
    own_s = sum(settled_s) + supply.readings * READING_S
    yield (
        "check",
        f"{took_s / own_s:.2f}x the supply's own {own_s:.1f} s",
    )
