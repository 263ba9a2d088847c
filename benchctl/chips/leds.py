"""Sets of LEDs as bit masks (bit 0 is LED 1), to and from text such as `1,3,5-6`."""

import re
from collections.abc import Iterable

from benchctl.base.errors import InputError
from benchctl.base.text import fold, quote


def numbers(mask: int) -> list[int]:
    return [bit + 1 for bit in range(mask.bit_length()) if mask >> bit & 1]


def mask_of(leds: Iterable[int]) -> int:
    return sum(1 << led - 1 for led in leds)


def parse_leds(text: str, led_count: int) -> int:
    typed = re.sub(r" ?- ?", "-", " ".join(fold(text).split()))
    if typed in ("all", "none", "off"):
        return 2**led_count - 1 if typed == "all" else 0
    mask = 0
    for part in re.split("[ ,]+", typed.strip(" ,")):
        match = re.fullmatch(r"(\d{1,3})(?:-(\d{1,3}))?", part, re.ASCII)
        if not match:
            raise InputError(f"{quote(text)} is not a list of LEDs. Write 1-4, 1,3, all or none.")
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            raise InputError(f"{part} runs backwards. Write {last}-{first}.")
        if first < 1 or last > led_count:
            wrong = first if first < 1 else last
            raise InputError(f"there is no LED {wrong}. This chip has LEDs 1-{led_count}.")
        mask |= 2**last - 2 ** (first - 1)
    return mask


def format_leds(mask: int) -> str:
    runs = re.finditer("1+", f"{mask:b}"[::-1])
    parts = [f"{run.start() + 1}-{run.end()}" if run[0] != "1" else str(run.end()) for run in runs]
    return ",".join(parts) or "none"


def parse_grouping(text: str, led_count: int) -> tuple[int, ...]:
    """Read a grouping, such as `1-4/5-6`, as a mask for each bank."""
    return tuple(parse_leds(part, led_count) for part in text.split("/"))


def format_grouping(masks: tuple[int, ...]) -> str:
    return "/".join(map(format_leds, masks))
