"""Value Change Dumps (IEEE 1364). Wires are channels, and so are the bits of vectors."""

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
MAX_VECTOR_BITS = 64
_VECTOR_NAME = re.compile(r"(.*?) ?(?:\[(\d{1,6}):(\d{1,6})\])?")
Tokens = Iterator[tuple[int, str]]


class VcdCapture(Capture):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(path, rate_hz, progress)
        self._ids: dict[str, int] = {}  # each wire's identifier, and its channel
        # Each vector bit's identifier, and its place from the right.
        self._bits: list[tuple[str, int]] = []
        vectors: dict[str, tuple[str, int]] = {}  # by identifier: the name and width
        self._timescale = ""
        self._tick_fs = 0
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
                width = _width(kind=words[0], size=words[1])
                if width == 1:
                    self._add_wire(words[2], name, plain(".".join([*scopes[-MAX_SCOPES:], name])))
                elif 1 < width <= MAX_VECTOR_BITS:
                    vectors.setdefault(words[2], (name, width))
                else:
                    unread.append(name)
                if len(self._ids) > MAX_CHANNELS:
                    raise self.fail(f"more than {MAX_CHANNELS} wires. Export fewer.", line)
            elif keyword == "$comment" and not self.rate_hz:
                stated = re.search(r"channels at (\S+ \w?Hz)", " ".join(words))  # from sigrok
                self.take_rate(stated[1] if stated else "")
        if not self._tick_fs:
            raise self.fail("it has no usable $timescale. Add one, as in $timescale 1 ns $end.")
        self._tell_namesakes_apart()
        for identifier, (name, width) in vectors.items():
            if len(self.channels) + width > MAX_CHANNELS:
                unread.append(name)
            else:
                self._add_vector(identifier, name, width)
        if not self.channels:
            raise self.fail("it holds no wire and no vector. Export the bus as single wires.")
        if unread:
            names = ", ".join(map(quote, unread[:4])) + (" and more" if unread[4:] else "")
            self.notes.append(
                f"only wires and vectors of up to {MAX_VECTOR_BITS} bits are read, so not {names}"
            )

    def _add_wire(self, identifier: str, name: str, full_name: str) -> None:
        """A simulator lists a wire again, by another name, in each module that it enters."""
        if identifier not in self._ids:
            self._ids[identifier] = len(self.channels)
            self.channels.append(name)
        self.aliases.setdefault(self._ids[identifier], []).extend((full_name, name))

    def _add_vector(self, identifier: str, declared: str, width: int) -> None:
        """Its bits are numbered as it is declared, as in `data [15:8]`, or else from 0."""
        parts = _VECTOR_NAME.fullmatch(declared)
        assert parts, "every name matches"
        right = int(parts[3] or 0)
        step = -1 if int(parts[2] or width) < right else 1
        for place in range(width):
            self.channels.append(f"{parts[1]}[{right + step * place}]")
            self._bits.append((identifier, place))
        self.bit_count += width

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
        wires: dict[str, int] = {}  # by identifier, its mask among the levels
        vectors: dict[str, list[tuple[int, int]]] = {}  # the same for each bit, after its place
        for wire, channel in enumerate(channels):
            if channel in self.plain_channels:
                wires[identifiers[channel]] = 1 << wire
            else:
                identifier, place = self._bits[channel - len(identifiers)]
                vectors.setdefault(identifier, []).append((place, 1 << wire))
        tokens = self._tokens()
        for _ in self._header(tokens):
            pass
        too_fine = f"some edges are under 1 ns apart: check its $timescale of {self._timescale}"
        # Time is kept in femtoseconds, so that changes within one nanosecond keep their order.
        time_fs = -1
        levels = 2 ** len(channels) - 1  # every wire idles high
        has_levels = False  # whether the file has yet given any of these wires one
        last_edge_ns = -1
        last_levels = None
        for line, token in tokens:
            kind, name = token[0].lower(), token[1:]
            if kind == "#":
                if not re.fullmatch("[0-9]{1,30}", name):
                    raise self.fail(f"{quote(token)} is not a time. The file is damaged.", line)
                next_fs = int(name) * self._tick_fs
                if next_fs < time_fs:
                    if next(tokens, None) is None:
                        self.is_truncated = True  # inside its last time
                        break
                    raise self.fail("time runs backwards. The file is damaged.", line)
                if has_levels and next_fs > time_fs and levels != last_levels:
                    edge_ns = time_fs // _NS
                    if edge_ns == last_edge_ns and too_fine not in self.notes:
                        self.notes.append(too_fine)
                    yield edge_ns, levels
                    last_edge_ns = edge_ns
                    last_levels = levels
                time_fs = next_fs
                continue
            if token == "$comment":
                _until_end(tokens)
            elif kind in "brs":
                kind = token[-1].lower() if kind == "b" else "x"  # a wire may be given as `b1 id`
                _, name = next(tokens, (0, ""))
                for place, mask in vectors.get(name, ()):
                    if (level := _bit_of(token, place)) is not None:
                        levels = _with_level(levels, mask, level)
                        time_fs = max(time_fs, 0)
                        has_levels = True
            elif kind not in "01xzlhuw-$":
                raise self.fail(f"{quote(token)} is not a value change. The file is damaged.", line)
            if name in wires and kind in _LEVELS:
                levels = _with_level(levels, wires[name], _LEVELS[kind])
                time_fs = max(time_fs, 0)
                has_levels = True
        if has_levels:
            yield time_fs // _NS, levels


def _width(kind: str, size: str) -> int:
    """How many bits a declared variable has: 0 for one that is no wire or vector."""
    if kind in ("real", "event") or not re.fullmatch("[0-9]{1,6}", size):
        return 0
    return int(size)


def _with_level(levels: int, mask: int, level: int) -> int:
    return levels | mask if level else levels & ~mask


def _bit_of(token: str, place: int) -> int | None:
    """One bit of a value such as `b101`. A short one is filled with 0, or its leading x or z."""
    digits = token[1:].lower()
    filling = "0" if digits.startswith("1") else digits[:1]
    return _LEVELS.get(digits[-1 - place] if place < len(digits) else filling)


def _until_end(tokens: Tokens) -> list[str]:
    words: list[str] = []
    for _, word in tokens:
        if word == "$end":
            break
        if len(words) < 100:
            words.append(word)
    return words
