"""Makes every screenshot from the real app, on the simulator: python -m screenshots.make"""

import asyncio
import contextlib
import os
import tempfile
from pathlib import Path

from benchctl.bench.benchfile import find_bench
from benchctl.cli.main import main
from benchctl.measure.notebook.record import Notebook
from screenshots import svg
from tests.tui.driving import running

HERE = Path(__file__).parent.resolve()
FRAME_S = 0.125


def save(user, name):
    (HERE / f"{name}.svg").write_text(svg.picture(user.app), "utf-8")


async def film(user, seconds):
    frames, loop = [], asyncio.get_running_loop()
    start_s = loop.time()
    while len(frames) < seconds / FRAME_S:
        frames.append(svg.shapes_of(user.app))
        await asyncio.sleep(start_s + len(frames) * FRAME_S - loop.time())
    return frames


async def tour():
    """The SC662's tour, with its fade skipped and the speed raised by the presenter's keys."""
    async with running("sc662", demo=True, bench=find_bench("sim"), size=(100, 30)) as user:
        await user.until("Six LEDs")
        await user.until(lambda: user.text.count("12 mA") > 6)
        frames = await film(user, 1.5)
        await user.tap("right", "right", "plus")
        await user.until("together they make yellow")
        frames += await film(user, 11)
        save(user, "stage")
        frames += await film(user, 7)
        (HERE / "tour.svg").write_text(svg.animation(user.app, frames, FRAME_S), "utf-8")


async def panel(name, profile, **options):
    async with running(profile=profile, **options) as user:
        await user.press("left")
        await user.drawn()
        save(user, name)


async def fade():
    async with running(profile="sc644-phone", size=(120, 40)) as user:
        await asyncio.sleep(0.4)
        user.app.tab.request({"fade": 1, "main": 0x04})
        await asyncio.sleep(0.9)
        user.app.tab.request({"main": 0x1C})
        await asyncio.sleep(0.65)
        save(user, "fade")


async def sweep():
    async with running(profile="sc624-camera") as user:
        await user.press("m", *["down"] * 4, *["left"] * 9)
        user.app.screen.query_one("Form").fields["meter"].focus()
        await user.pilot.pause()
        await user.press("right", "enter")
        await user.until("PASS")
        save(user, "sweep")


async def notebook():
    """The readings are made up: the pump changes to 1.5x between 3.3 and 3.2 V."""
    async with running("sc662", notebook=Notebook(Path("day1.csv"))) as user:
        await user.burst("a12\r")
        for step in range(12):
            vin_v = 4.2 - step / 10
            input_ma = 74.1 if vin_v > 3.25 else 110.9
            await user.burst(f"nvin {vin_v:.1f} input {input_ma} leds 72.4\r")
        await user.press("N", "p", "p")
        await user.until("against")
        save(user, "notebook")


async def board():
    async with running("sc644") as user:
        await user.job("Set up the board")
        await user.fill(name="Falcon rev B", leds="56", led_names="D11, D12, D13, D14")
        await user.fill(max_current="20", serial_pattern="FB-####", passes_sleep="under 100")
        await user.fill(passes_led="14 to 16", max_ldo1=[*"2.8", "down"], ldo1=[*"2.8", "down"])
        await user.fill(**{f"max_ldo{n}": [*"off", "down"] for n in (2, 3, 4)})
        await user.fill(name_ldo1="VCAM_2V8", passes_ldo1="2.7 to 2.9")
        await user.until("The spec has 3 rows")
        save(user, "board")


async def tray():
    async with running(profile="sc644-phone", bench=find_bench("sim")) as user:
        await user.press("T", "enter")
        for question, serial in (("SAFE TO SWAP", "B01"), ("for B02", ""), ("for B03", "open3")):
            await user.answer(question, serial)
        await user.until("for open4")
        save(user, "tray")
        await user.press("ctrl+p")
        await user.until("leds mA")
        save(user, "probe")


async def bench():
    async with running("sc644", size=(80, 28)) as user:
        await user.job("Set up the bench")
        await user.fill(ldo1=["end", "left"], leds=["end", "left"], supply=["end", "left"])
        await user.until("(A leds)")
        await asyncio.sleep(0.4)
        save(user, "bench")


async def capture():
    main(
        [
            "apply",
            "sc644",
            "ldo1=2.8V",
            "fade=16ms",
            "main=10mA",
            "leds=1-4",
            "--vcd",
            "simulated.vcd",
        ]
    )
    async with running("sc644") as user:
        await user.press("v")
        await user.answer("Open a capture", "simulated.vcd")
        await user.pick("CAPTURE", "end")
        await user.until("19 edges")
        save(user, "capture")


async def make_all():
    for profile in ("sc620-panel", "sc624-camera", "sc644-phone", "sc653-rails", "sc662-rgb"):
        await panel(profile[:5], profile)
    await panel("ascii", "sc644-phone", ascii_only=True)
    for scene in (tour, fade, sweep, notebook, board, tray, bench, capture):
        await scene()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(XDG_CONFIG_HOME=folder, XDG_STATE_HOME=folder)
        os.environ.update(BENCHCTL_DEVICE="sim", COLORTERM="truecolor")
        os.environ.pop("NO_COLOR", None)
        asyncio.run(make_all())
