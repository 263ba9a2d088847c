"""A tour of the user's own: making it in the app, and playing it."""

from pathlib import Path

import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.profiles.model import on_board_of
from benchctl.profiles.reader import read_profile
from tests.helpers import ROOT, require_pty, write_file
from tests.tui.driving import running
from tests.tui.test_carrying_on import leave_work
from tests.tui.test_probing import rig
from tests.virtual.usb import Adapter

ACME = """chip: sc644
board: {leds: 1-4, max_ldo1: 2.8 V}
steps:
  - caption: "Hello: the first"
  - write: {0x01: 0x12}
  - set: {leds: 1-2}
  - caption: "Camera: the second"
  - set: {ldo1: 2.8 V}
  - prompt: "Questions: any?"
  - set: {main: 1 mA}
  - wait: 9 s
"""
FALLING = """chip: sc644
steps:
  - caption: "Falling: to a voltage that the bench forbids"
  - set: {main: 5 mA, leds: 1}
  - vin: {to: 2 V, over: 100 ms}
  - wait: 60 s
  - caption: "Afterwards: as it was"
"""
OWN = {"demo": True, "own_tour": True}


async def add_scene(user, caption, effect="1"):
    await user.command("Add scene")
    await user.answer("Its caption", caption)
    await user.pick("How does it play?", effect)


async def test_it_plays_scene_by_scene_and_waits_at_a_prompt():
    async with running(profile=str(write_file("acme.yaml", ACME)), **OWN) as user:
        await user.until("The first")
        await user.press("right")
        await user.until(lambda: user.settings["ldo1"] == "2.8 V")
        assert (user.settings["main"], user.settings["leds"]) == ("10 mA", "1-2")
        await user.press("right")
        await user.until("Go on")
        assert user.settings["main"] == "10 mA"
        await user.press("space")
        await user.until(lambda: user.settings["main"] == "1 mA")
        await user.press("right")
        await user.until("The first")


async def test_one_is_made_from_the_panel_and_saved_scene_by_scene(cli):
    write_file("board.yaml", "{chip: sc644, board: {leds: 1-4, max_ldo1: 2.8 V}}")
    async with running(profile="board.yaml") as user:
        await user.command("main 10mA")
        await user.press("a")
        await add_scene(user, "Acme: #1, [b]bright[/b]")
        await user.answer("File name", "acme")
        await user.until("Scene 1 is saved in acme.yaml")
        write_file("acme.yaml", "# For Tuesday\n" + Path("acme.yaml").read_text())
        for number, effect in enumerate("231", 2):
            await user.command(f"main {number}mA")
            await add_scene(user, f"Scene {number}", effect)
            await user.until(f"Scene {number} is saved")
        await user.command("Remove scene")
        await user.pick("remove it", "y")
        await user.until("now has 3 scenes")
        await user.press("D")
        await user.until("#1, [b]bright[/b]")
        await user.until(lambda: user.settings["main"] == "10 mA")
    text = Path("acme.yaml").read_text()
    assert "# For Tuesday" in text and "max_ldo1: 2.8 V" in text and "Scene 4" not in text
    assert "slowly: 9 s" in text and "vin: {to: 3 V" in text
    assert "caption" not in Path("board.yaml").read_text()


async def test_on_a_live_board_the_question_names_each_rail_that_would_rise():
    engine = Adapter(load_chip("sc644")).engine
    async with running(profile=str(write_file("acme.yaml", ACME)), device="ftdi") as user:
        await user.press("D")
        await user.until("LDO1 up to 2.8 V")
        assert engine.writes == []


async def test_d_plays_the_file_as_it_now_stands():
    async with running(profile=str(write_file("acme.yaml", ACME))) as user:
        write_file("acme.yaml", ACME.replace("{ldo1: 2.8 V}", "{ldo1: 9 V}"))
        await user.press("D")
        await user.until("acme.yaml, line 8")
        write_file("acme.yaml", ACME.replace("the first", "edited since"))
        await user.press("D")
        await user.until("Edited since")


async def test_a_tour_that_is_named_again_another_day_is_added_to():
    write_file("acme.yaml", ACME)
    async with running("sc644") as user:
        await add_scene(user, "One more")
        await user.answer("File name", "acme.yaml")
        await user.until("Scene 4 is saved")
    assert "Hello: the first" in Path("acme.yaml").read_text()


async def test_the_presenter_is_told_what_the_boards_limits_and_bench_take_out():
    tour = read_profile(write_file("fall.yaml", FALLING))
    board = read_profile(write_file("b.yaml", "{chip: sc644, board: {max_current: 2 mA}}"))
    async with running(profile="b.yaml") as user:
        user.session.adopt(on_board_of(tour, board))
        await user.press("D")
        await user.until("Lowered to this board's limits: main. 1 scene that moves")


@pytest.mark.parametrize(("answer", "lowest_v"), [("y", 3.0), ("1", 3.7)])
async def test_a_real_supply_moves_only_after_a_yes_and_within_the_benchs_range(answer, lowest_v):
    with rig() as bench:
        options = bench.options | {"profile": str(write_file("fall.yaml", FALLING))}
        async with running(**options, **OWN) as user:
            await user.pick("between 3 V and", answer)
            if answer == "y":
                await user.until("VIN 3.00 V")
                assert "as measured" in user.text and "pump" not in user.text
                await user.press("right")
            await user.until("As it was")
            await user.until(lambda: bench.supply.output.volts == 3.7)
        assert min(volts for _, on, volts in bench.supply.history if on) == lowest_v


async def test_with_no_supply_to_set_that_scene_is_left_out():
    bench = find_bench(write_file("b.yaml", "meters: {input: sim}"))
    async with running(profile=str(write_file("fall.yaml", FALLING)), bench=bench, **OWN) as user:
        await user.until("As it was")
        assert user.session.cue.scenes == 1


async def test_nobody_is_asked_to_turn_a_hand_supply_for_a_tour():
    Adapter(load_chip("sc644"))
    bench = find_bench(write_file("b.yaml", "supply: manual"))
    async with running(profile=str(write_file("fall.yaml", FALLING)), bench=bench) as user:
        await user.connect_with_hand_supply()
        await user.press("D")
        await user.pick("play it", "y")
        await user.until("As it was")
        assert user.session.bench.supply.by_hand and user.session.cue.scenes == 1


async def test_the_stock_tour_says_so_if_the_profile_has_captions():
    profile = str(write_file("acme.yaml", ACME))
    async with running(profile=profile, demo=True, bench=find_bench("sim")) as user:
        await user.until("benchctl demo acme.yaml")


async def test_the_stage_has_no_banner_for_the_presenter():
    await leave_work()
    async with running("sc644") as user:
        await user.until("CARRY ON")
        await user.press("S")
        await user.until(lambda: "CARRY ON" not in user.text)


def test_a_profile_with_no_caption_is_no_tour_and_a_chip_file_is_still_a_chip(cli):
    write_file("board.yaml", "{chip: sc644, board: {leds: 1}}")
    result = cli("demo board.yaml")
    assert (result.status, result.err.count("\n")) == (2, 1) and "no caption" in result.err
    assert "needs a terminal" in cli("demo", ROOT / "profiles/chips/sc644.yaml").err


def test_the_command_plays_a_file_and_a_viewer_goes_on_to_the_next_run():
    require_pty()
    from tests.virtual.terminal import Terminal

    write_file("acme.yaml", ACME)
    write_file("next.yaml", ACME.replace("the first", "another day"))
    with Terminal("-m", "benchctl", "demo", "acme.yaml") as presenter:
        presenter.until("The first")
        with Terminal("-m", "benchctl", "watch") as viewer:
            viewer.until("The first")
            presenter.press(b"q")
            presenter.wait_for_exit()
            viewer.until("ENDED")
            with Terminal("-m", "benchctl", "demo", "next.yaml") as again:
                viewer.until(lambda: again.read(0) is None or "Another day" in viewer.text)
                assert "ENDED" not in viewer.text
