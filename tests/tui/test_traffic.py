import pytest

from benchctl.tui.shell import tab
from tests.tui.driving import running


async def test_the_preview_does_not_wait_for_the_log(monkeypatch):
    monkeypatch.setattr(tab, "LOG_EVERY_S", 3600)
    async with running(profile="sc644-phone") as user:
        await user.press("right")
        await user.until("SemPulse  01h <- 13h  main = 11 mA")
        await user.press("right")
        await user.until("SemPulse  01h <- 14h  main = 12 mA")
        assert user.text.count("main = 12 mA") == 1


@pytest.mark.parametrize(("size", "has_bytes"), [((80, 24), False), ((120, 40), True)])
async def test_the_log_has_the_meaning_first_and_short_adapter_bytes_if_wide(size, has_bytes):
    async with running(profile="sc644-phone", size=size) as user:
        await user.press("right")
        await user.drawn()
        line = next(line for line in user.text.split("\n") if "edges 2, 20" in line)
        assert line.split()[2:9] == ["main", "=", "11", "mA", "01h", "<-", "13h"]
        assert ("ff*" in line) == has_bytes and "ff ff" not in line
