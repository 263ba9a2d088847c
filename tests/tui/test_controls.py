import pytest
from textual import events

from benchctl.tui.session.session import KEPT_EVENTS
from tests.helpers import ROOT, write_file
from tests.tui.driving import running


async def test_a_slider_steps_by_key_and_skips_reserved_codes():
    async with running("sc644") as user:
        for key in ("right", "pageup", "end", "left", "pagedown", "home"):
            await user.press(key)
        assert [value for _, value in user.writes] == [4, 9, 31, 30, 25, 0]


async def test_a_slider_follows_click_drag_and_wheel():
    async with running("sc653") as user:
        await user.press("a")
        slider = user.widget("main")
        await user.pilot.mouse_down(slider, (8, 0))
        await user.until(lambda: user.settings["main"] == "0.5 mA")
        drag = events.MouseMove(slider, 60, 0, 1, 0, 1, False, False, False)
        slider.post_message(drag)
        await user.until(lambda: user.settings["main"] == "25 mA")
        await user.pilot.mouse_up(slider, (40, 0))
        slider.post_message(events.MouseScrollDown(slider, 9, 0, 0, 1, 0, False, False, False))
        await user.until(lambda: user.settings["main"] == "23 mA")


async def test_enter_types_a_value_and_a_bad_one_is_explained():
    async with running("sc644") as user:
        await user.press("enter")
        await user.answer("29 values", "10.3 mA")
        await user.until("The nearest are 10 mA")
        assert user.writes == []
        await user.answer("29 values", "10,0mA")
        await user.until("19 edges")
        assert user.writes == [(0x01, 0x12)]


async def test_an_ldo_is_previewed_and_sent_only_on_confirm():
    async with running("sc644") as user:
        await user.focus("ldo1")
        await user.press("end", "home", "right", "right", "right", "right")
        await user.until("NOT SENT  05h <- 0Ch  ldo1 = 1.8 V")
        assert user.writes == []
        await user.press("enter", "right", "down", "up")
        await user.drawn()
        assert user.writes == [(0x05, 0x0C)] and "NOT SENT" not in user.text


async def test_leds_banks_fade_and_pump():
    async with running("sc662") as user:
        await user.press("down", "down", "down", "right", "down", "right")
        await user.until("a step; 212 ms max")
        await user.press("down", "right", "space", "down", "right")
        assert user.writes == [(5, 1), (4, 1), (0, 2), (5, 9)]
        await user.pilot.click(user.widget("leds"), (8, 0))
        await user.until(lambda: user.settings["leds"] == "1-2")


async def test_an_enl_pin_gates_its_ldo():
    async with running(profile="sc653-rails") as user:
        await user.until("gated off")
        await user.focus("enl1")
        await user.press("space")
        assert user.session.board.state.ldos_v == [2.8, 0]


async def test_an_arrow_on_an_enl_pin_switches_no_ldo_on():
    async with running(profile="sc653-rails") as user:
        await user.focus("enl1")
        await user.press("right")
        assert user.session.board.state.ldos_v == [0, 0]
        await user.press("enter")
        assert user.session.board.state.ldos_v == [2.8, 0]


async def test_the_led_strip_moves_during_a_fade():
    async with running("sc653") as user:
        user.app.tab.request({"leds": 1, "fade": 1})
        await user.press("end")
        strip = user.widget("leds")
        await user.until(lambda: 0 < strip.view.outputs.led_na(1, strip.view.now_ns) < 25e6)
        await user.until(" mA    25 ")


async def test_controls_stop_at_the_boards_limits():
    async with running(profile="sc624-camera") as user:
        await user.press("end", "right")
        await user.focus("ldo1")
        await user.press("home", "end", "right")
        await user.drawn()
        assert user.settings["main"] == "19 mA" and "[2.8]····" in user.text
        assert "max 2.8 V" in user.text


async def test_hold_stages_then_sends_in_order_or_discards():
    async with running("sc644") as user:
        await user.press("h", "a", "end")
        await user.until("2 changes held, not sent  01<-1F 00<-3F")
        await user.press("d", "h", "a", "right")
        assert user.writes == []
        await user.press("g")
        assert user.writes == [(1, 4), (0, 0x3F)]


async def test_a_raw_value_is_typed_in_the_register_view_and_a_reserved_one_needs_consent():
    async with running("sc644") as user:
        await user.press("r", "down", "enter")
        await user.answer("Register 01h", "0b10010")
        await user.until("12h 010010  MBL=18 (10 mA)")
        await user.press("enter")
        await user.answer("Register 01h", "2")
        await user.pick("reserved", "n")
        assert user.writes == [(1, 0x12)]


async def test_all_off_works_on_every_tab_from_a_dialog_and_on_a_tiny_screen():
    async with running(profile="sc644-phone", size=(30, 8)) as user:
        await user.press("]", "]", "a", "enter", "ctrl+x")
        boards = [session.board for session in user.app.sessions.opened.values()]
        await user.until(lambda: [b.state.settings["leds"] for b in boards] == ["none"] * 3)
        await user.until(lambda: not any(boards[0].state.ldos_v))
        assert "SIMULATED" in user.text


async def test_the_log_pauses_shows_a_lines_bytes_filters_copies_and_saves(cli):
    async with running(profile="sc644-phone") as user:
        await user.drawn()
        await user.press("l", "up", "up")
        await user.until("01h <- 12h  main = 10 mA")
        selected = user.app.tab.event_log.selected
        user.app.tab.request({"main": 4})
        await user.drawn()
        assert selected["usb"][-44:] in " ".join(user.text.replace("│", "").split())
        await user.press("y")
        assert user.app.clipboard.endswith(selected["usb"])
        await user.press("/")
        await user.answer("Filter the log", "LDO")
        await user.press("w")
        await user.answer("Save the log", "ldos.jsonl")
        await user.until("Saved 2 events")
    assert "ldo2: 1.8 V" in cli("convert ldos.jsonl").out


async def test_the_screen_keeps_only_the_latest_events():
    async with running("sc644") as user:
        await user.press("right")
        for _ in range(KEPT_EVENTS + 10):
            user.session.record(user.session.history[-1])
        await user.drawn()
        assert user.app.tab.event_log.row_count == KEPT_EVENTS


async def test_the_longest_frame_is_readable_at_80_columns():
    async with running("sc644") as user:
        user.session.worker.submit(lambda board: board.write(0x0A, 63, force=True))
        await user.until("64 edges")
        assert "11 edges" in user.text and user.text.count("hold") == 2


async def test_a_users_own_chip_gets_a_panel():
    async with running(str(ROOT / "tests/fixtures/xl100.yaml")) as user:
        await user.press("right", "a")
        await user.until("[XL100]")
        assert user.session.board.state.leds_ma == [8, 8, 8] and "RAIL" in user.text


async def test_a_value_that_waits_for_a_fade_is_marked():
    async with running("sc624") as user:
        user.session.send({"fade": 1, "main": 31})
        await user.settle()
        user.app.tab.request({"main": 0}, sliding=True)
        assert user.widget("main").view.unsent == {"main"}
        await user.drawn()
        assert user.writes[-1] == (0, 0x20) and "*" not in user.text


async def test_the_palette_closes_without_escape():
    async with running("sc644") as user:
        await user.press(":")
        await user.pick("Search", "ctrl+g")
        await user.press("right")
        assert user.writes == [(0x01, 0x04)]


async def test_keys_never_reach_a_hidden_tab():
    async with running("sc644") as user:
        hidden, slider = user.session, user.widget("main")
        await user.press("]")
        user.app.screen.set_focus(slider)
        await user.press("right")
        assert (hidden.board.state.settings["main"], user.settings["main"]) == ("0 mA", "0.5 mA")


TIGHT = "{chip: sc644, board: {max_current: 5 mA}, settings: {main: 2 mA, leds: 1}}"


@pytest.mark.parametrize(
    ("keys", "main", "most_na"), [("d", "10 mA", 20e6), ("xg", "10 mA", 20e6), ("g", "2 mA", 5e6)]
)
@pytest.mark.sampled
async def test_a_held_profiles_limits_are_taken_or_dropped_with_its_settings(keys, main, most_na):
    write_file("tight.yaml", TIGHT)
    write_file("loose.yaml", TIGHT.replace("5 mA", "20 mA").replace("2 mA", "10 mA"))
    async with running(profile="loose.yaml") as user:
        await user.press("h", "o")
        await user.answer("A file's path", "tight.yaml")
        await user.until("Held, with its limits")
        assert user.session.board.limits.max_current_na == 20e6
        await user.press(*keys)
        limits = user.session.board.limits, user.session.profile.board.limits
        assert [each.max_current_na for each in limits] == [most_na, most_na]
        assert user.settings["main"] == main
