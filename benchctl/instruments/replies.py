"""Numbers as instruments send them."""

import re

from benchctl.base.quantities import ONE

MAX_READING = 1000  # volts or amps: anything larger is no reading from a bench like this
_FIELD = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(E[+-]?\d{1,3})?) ?([A-Z#]*)", re.ASCII)
_PREFIXES = {"": 1.0, "M": 1e-3, "U": 1e-6}


def fields_of(reply: str) -> list[str]:
    """A reply's fields, without a block header such as a Rigol's #9000000015."""
    if header := re.match(r"#([1-9])", reply):
        reply = reply[2 + int(header[1]) :]
    return [field.strip().upper() for field in reply.split(",")]


def parse_number(reply: str, unit: str = "", field: int = 1) -> float | None:
    """In volts or amps. None unless every field is a number, and this one is in `unit`."""
    matches = [_FIELD.fullmatch(text) for text in fields_of(reply)]
    numbers = [match for match in matches if match]
    if len(numbers) < max(len(matches), field):
        return None
    if len(numbers) > 1 and not all(match[2] or match[3] for match in numbers):
        return None  # 0,012 is a decimal comma, and not two fields
    digits, _, suffix = numbers[field - 1].groups()
    if not suffix:
        return float(digits)
    prefix = re.fullmatch(rf"([MU]?){unit}(DC)?", suffix) if unit else None
    return float(digits) * _PREFIXES[prefix[1]] if prefix else None


def to_nano(value: float | None) -> int | None:
    return round(value * ONE) if value is not None and abs(value) < MAX_READING else None
