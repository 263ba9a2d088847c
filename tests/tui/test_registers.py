from tests.tui.driving import running


async def test_fields_show_their_meaning_and_the_last_change_is_marked():
    async with running(profile="sc644-phone") as user:
        await user.burst("11\rr")
        await user.until("01h• 13h 010011  MBL=19 (11 mA)")
        assert "05h  06h 000110  LDO1V=6 (2.8 V)" in user.text and user.text.count("h•") == 1


async def test_space_toggles_the_bit_under_the_cursor_and_undo_takes_it_back():
    async with running("sc644") as user:
        await user.press("r", "left", "left")
        await user.until("D2 BLEN")
        await user.burst(" \x1b[C u")
        assert user.writes == [(0x00, 0b100), (0x00, 0b110), (0x00, 0b100)]


async def test_a_bit_or_a_raw_value_that_raises_an_ldo_asks_first():
    async with running("sc644") as user:
        await user.press("r", "down", "down", "down", "space")
        await user.pick("off -> 3.3 V  comes on", "n")
        await user.burst("0x06\r")
        await user.until("off -> 2.8 V  comes on")
        assert user.writes == []
        await user.press("y")
        await user.until(lambda: user.writes == [(0x05, 0x06)])


async def test_a_bit_cannot_pass_a_limit():
    async with running(profile="sc624-camera") as user:
        sent = user.writes
        await user.press("r", "down", "down", "left", "space")  # 0110 is 2.8 V, and 0100 is 3.0 V
        await user.until("max_ldo1")
        assert user.writes == sent
