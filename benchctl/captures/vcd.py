"""Value Change Dumps (IEEE 1364). Only one-bit wires are channels."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchctl.base.files import text_lines
from benchctl.base.text import plain, quote
from benchctl.captures.capture import MAX_CHANNELS, Capture, Progress
from benchctl.captures.samplegrid import is_sampled
from benchctl.protocols.waveform import Edge

_FEMTOSECONDS = {"s": 10**15, "ms": 10**12, "us": 10**9, "ns": 10**6, "ps": 10**3, "fs": 1}
_LEVELS = {"0": 0, "l": 0, "1": 1, "h": 1, "z": 1}  # a released wire is pulled up
Tokens = Iterator[tuple[int, str]]


class VcdCapture(Capture):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(path, rate_hz, progress)
        self._ids: list[str] = []
        self._tick_fs = 0
        for line, keyword, words in self._header(self._tokens()):
            if keyword == "$timescale":
                scale = re.fullmatch(r"([0-9]{1,6}) ?([munpf]?s)", " ".join(words).lower())
                self._tick_fs = int(scale[1]) * _FEMTOSECONDS[scale[2]] if scale else 0
            elif keyword == "$var" and len(words) >= 4 and words[1] == "1":
                if words[0] not in ("real", "event") and words[2] not in self._ids:
                    self._ids.append(words[2])
                    self.channels.append(plain(" ".join(words[3:])))
                if len(self._ids) > MAX_CHANNELS:
                    raise self.fail(f"more than {MAX_CHANNELS} wires. Export fewer.", line)
            elif keyword == "$comment" and not self.rate_hz:
                stated = re.search(r"channels at (\S+ \w?Hz)", " ".join(words))  # from sigrok
                self.take_rate(stated[1] if stated else "")
        if not self._tick_fs:
            raise self.fail("it has no usable $timescale. Add one, as in $timescale 1 ns $end.")
        if not self.channels:
            raise self.fail("it holds no one-bit wire. Export the bus as single wires.")

    def resolution_ns(self, head: Sequence[Edge]) -> int:
        period_ns, tick_ns = super().resolution_ns(head), -(-self._tick_fs // _FEMTOSECONDS["ns"])
        return max(period_ns, tick_ns) if self.rate_hz or is_sampled(head, period_ns) else tick_ns

    def _tokens(self) -> Tokens:
        for number, line in enumerate(text_lines(self.path, self.progress), 1):
            for word in line.split():
                yield number, word

    def _header(self, tokens: Tokens) -> Iterator[tuple[int, str, list[str]]]:
        for line, keyword in tokens:
            if keyword.startswith("$"):
                words = _until_end(tokens)
                if keyword == "$enddefinitions":
                    return
                yield line, keyword, words
        raise self.fail("it ends before $enddefinitions, so it is cut off. Export it again.")

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        wires = {self._ids[channel]: 1 << wire for wire, channel in enumerate(channels)}
        tokens = self._tokens()
        for _ in self._header(tokens):
            pass
        time_ns, levels, unset, before = -1, 2 ** len(wires) - 1, True, None
        for line, token in tokens:
            kind, name = token[0].lower(), token[1:]
            if kind == "#":
                if not re.fullmatch("[0-9]{1,30}", name):
                    raise self.fail(f"{quote(token)} is not a time. The file is damaged.", line)
                next_ns = int(name) * self._tick_fs // _FEMTOSECONDS["ns"]
                if next_ns < time_ns:
                    if next(tokens, None) is None:
                        break  # the file was cut off inside its last time
                    raise self.fail("time runs backwards. The file is damaged.", line)
                if next_ns > time_ns >= 0 and not unset and levels != before:
                    yield time_ns, (before := levels)
                time_ns = next_ns
                continue
            if token == "$comment":
                _until_end(tokens)
            elif kind in "brs":
                kind, name = token[-1].lower() if kind == "b" else "x", next(tokens, (0, ""))[1]
            elif kind not in "01xzlhuw-$":
                raise self.fail(f"{quote(token)} is not a value change. The file is damaged.", line)
            if name in wires and kind in _LEVELS:
                levels = levels & ~wires[name] | wires[name] * _LEVELS[kind]
                time_ns, unset = max(time_ns, 0), False
        if not unset:
            yield time_ns, levels


def _until_end(tokens: Tokens) -> list[str]:
    words: list[str] = []
    for _, word in tokens:
        if word == "$end":
            break
        if len(words) < 100:
            words.append(word)
    return words
