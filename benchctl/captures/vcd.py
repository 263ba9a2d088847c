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
_NS = _FEMTOSECONDS["ns"]
_LEVELS = {"0": 0, "l": 0, "1": 1, "h": 1, "z": 1}  # a released wire is pulled up
MAX_SCOPES, MAX_SCOPE_CHARS = 8, 64  # of those in a wire's full name
Tokens = Iterator[tuple[int, str]]


class VcdCapture(Capture):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(path, rate_hz, progress)
        self._ids: dict[str, int] = {}  # each wire's identifier, and its channel
        self._timescale, self._tick_fs = "", 0
        scopes: list[str] = []
        unread: list[str] = []
        for line, keyword, words in self._header(self._tokens()):
            if keyword == "$timescale":
                scale = re.fullmatch(r"([0-9]{1,6}) ?([munpf]?s)", " ".join(words).lower())
                self._timescale = f"{scale[1]} {scale[2]}" if scale else ""
                self._tick_fs = int(scale[1]) * _FEMTOSECONDS[scale[2]] if scale else 0
            elif keyword == "$scope":
                scopes.append("".join(words[1:])[:MAX_SCOPE_CHARS])
            elif keyword == "$upscope":
                del scopes[-1:]
            elif keyword == "$var" and len(words) >= 4:
                name = plain(" ".join(words[3:]))
                if words[1] == "1" and words[0] not in ("real", "event"):
                    self._add_wire(words[2], name, plain(".".join([*scopes[-MAX_SCOPES:], name])))
                else:
                    unread.append(name)
                if len(self._ids) > MAX_CHANNELS:
                    raise self.fail(f"more than {MAX_CHANNELS} wires. Export fewer.", line)
            elif keyword == "$comment" and not self.rate_hz:
                stated = re.search(r"channels at (\S+ \w?Hz)", " ".join(words))  # from sigrok
                self.take_rate(stated[1] if stated else "")
        if not self._tick_fs:
            raise self.fail("it has no usable $timescale. Add one, as in $timescale 1 ns $end.")
        if not self.channels:
            raise self.fail("it holds no one-bit wire. Export the bus as single wires.")
        self._tell_namesakes_apart()
        if unread:
            names = ", ".join(map(quote, unread[:4])) + (" and more" if unread[4:] else "")
            self.notes.append(f"only one-bit wires are read, so not {names}")

    def _add_wire(self, identifier: str, name: str, full_name: str) -> None:
        """A simulator lists a wire again, by another name, in each module that it enters."""
        if identifier not in self._ids:
            self._ids[identifier] = len(self.channels)
            self.channels.append(name)
        self.aliases.setdefault(self._ids[identifier], []).extend((full_name, name))

    def _tell_namesakes_apart(self) -> None:
        taken, renamed = set(), []
        for channel, name in enumerate(self.channels):
            if name in taken and (full_name := self.aliases[channel][0]) != name:
                self.channels[channel] = full_name
                renamed.append(full_name)
            taken.add(name)
        if renamed:
            self.notes.append(
                "a name that several wires share means the first: give another with its module, "
                f"as {quote(renamed[0])}"
            )

    def resolution_ns(self, head: Sequence[Edge]) -> int:
        period_ns, tick_ns = super().resolution_ns(head), -(-self._tick_fs // _NS)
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
        identifiers = list(self._ids)
        wires = {identifiers[channel]: 1 << wire for wire, channel in enumerate(channels)}
        tokens = self._tokens()
        for _ in self._header(tokens):
            pass
        too_fine = f"some edges are under 1 ns apart: check its $timescale of {self._timescale}"
        # Time is kept in femtoseconds, so that changes within one nanosecond keep their order.
        edge_ns = -1
        time_fs, levels, unset, before = -1, 2 ** len(wires) - 1, True, None
        for line, token in tokens:
            kind, name = token[0].lower(), token[1:]
            if kind == "#":
                if not re.fullmatch("[0-9]{1,30}", name):
                    raise self.fail(f"{quote(token)} is not a time. The file is damaged.", line)
                next_fs = int(name) * self._tick_fs
                if next_fs < time_fs:
                    if next(tokens, None) is None:
                        break  # the file was cut off inside its last time
                    raise self.fail("time runs backwards. The file is damaged.", line)
                if next_fs > time_fs >= 0 and not unset and levels != before:
                    if time_fs // _NS == edge_ns and too_fine not in self.notes:
                        self.notes.append(too_fine)
                    yield (edge_ns := time_fs // _NS), (before := levels)
                time_fs = next_fs
                continue
            if token == "$comment":
                _until_end(tokens)
            elif kind in "brs":
                kind, name = token[-1].lower() if kind == "b" else "x", next(tokens, (0, ""))[1]
            elif kind not in "01xzlhuw-$":
                raise self.fail(f"{quote(token)} is not a value change. The file is damaged.", line)
            if name in wires and kind in _LEVELS:
                levels = levels & ~wires[name] | wires[name] * _LEVELS[kind]
                time_fs, unset = max(time_fs, 0), False
        if not unset:
            yield time_fs // _NS, levels


def _until_end(tokens: Tokens) -> list[str]:
    words: list[str] = []
    for _, word in tokens:
        if word == "$end":
            break
        if len(words) < 100:
            words.append(word)
    return words
