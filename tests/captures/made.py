"""Small captures in the analysers' own formats, written from their layouts."""

import io
import json
import os
import struct
import zipfile
from itertools import pairwise
from pathlib import Path

import pytest

from tests.helpers import ROOT, US, edges_of

RECORDINGS = Path(os.environ.get("BENCHCTL_CAPTURES", ROOT.parent / "shared/captures"))
needs_vendors = pytest.mark.skipif(not (RECORDINGS / "vendors").is_dir(), reason="no vendor files")
RATE_HZ, PERIOD_NS = 2_000_000, 500


def i2c(script):
    """Edges for words such as `S E0 01 12n P`: START, bytes (n for a NACK), `.101` bits, STOP."""
    steps = []
    for word in script.split():
        if word == "S":
            steps += [2, 3, 1, 0] if steps and steps[-1] != 3 else [3, 1, 0]
        elif word == "P":
            steps += [0, 1, 3]
        else:
            bits = word[1:] if word[0] == "." else f"{int(word[:2], 16):08b}{int('n' in word)}"
            steps += [2 * int(bit) | scl for bit in bits for scl in (0, 1, 0)]
    *edges, end = edges_of([(levels, 3 * US) for levels in steps], lead_ns=100 * US, idle=3)
    return [edges[0], *(b for a, b in pairwise(edges) if a[1] != b[1]), end]


WRITE = i2c("S E0 01 12 P")


def samples(edges):
    return [a[1] for a, b in pairwise(edges) for _ in range((b[0] - a[0]) // PERIOD_NS)]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def vcd(edges=WRITE, timescale="1 ns", tick_ns=1):
    head = f'$timescale {timescale} $end\n$var wire 1 ! scl $end\n$var wire 1 " sda $end\n'
    rows = (f'#{time_ns // tick_ns} {levels & 1}! {levels >> 1}"\n' for time_ns, levels in edges)
    return (head + "$enddefinitions $end\n" + "".join(rows)).encode()


def sr(edges=WRITE):
    metadata = "[device 1]\nsamplerate=2 MHz\nunitsize=1\nprobe1=SCL\nprobe2=SDA\n"
    return {"metadata": metadata.encode(), "logic-1-1": bytes(samples(edges))}


def _run(length):
    value, tail = length - 1, []
    while value > 0x3F:
        tail.insert(0, value & 0x7F | (0x80 if tail else 0))
        value >>= 7
    return bytes([value | (0x40 if tail else 0), *tail])


def sal_channel(levels, version, chunk_samples=300, first_sample=0):
    starts = range(0, len(levels), chunk_samples)
    data = b"<SALEAE>" + struct.pack("<iiBdQd", version, 100, 1, RATE_HZ, 0, 0)
    data += struct.pack("<BQB", 1, first_sample, 0) if first_sample else b"\0\0"
    data += struct.pack("<Q", len(starts))
    for start in starts:
        part = levels[start : start + chunk_samples]
        flips = [0, *(n for n in range(1, len(part)) if part[n] != part[n - 1]), len(part)]
        runs = b"".join(_run(b - a) for a, b in pairwise(flips))
        span = first_sample + start, first_sample + start + len(part)
        if version == 1:
            data += struct.pack("<6Q", *span, len(part), RATE_HZ, 1, len(runs)) + runs
            data += struct.pack("<QQQIQQI", 2, 0, 0, part[0], 5, 5, 1 - part[0])
        else:
            data += struct.pack("<QQHQ", *span, part[0], len(runs)) + runs
    return data


def sal(edges=WRITE, version=3, **options):
    """SCL is channel 10 and SDA is channel 2, beside an analog row and an analyser's."""
    rows = [
        {"name": name, "channel": {"type": kind, "deviceChannel": number}}
        for name, kind, number in (
            ("SCL", "Digital", 10),
            ("SDA", "Digital", 2),
            ("V", "Analog", 2),
        )
    ]
    meta = {"data": {"rowsSettings": [*rows, {"name": "I2C", "type": "analyzer"}]}}
    members = {"meta.json": json.dumps(meta).encode()}
    for number, wire in ((10, 0), (2, 1), (0, 2)):
        levels = [sample >> wire & 1 for sample in samples(edges)]
        members[f"digital-{number}.bin"] = sal_channel(levels, version, **options)
    return members


def export(edges=WRITE, wire=0, version=0, kind=0, begin_s=0.0):
    times_s = [begin_s + b[0] / 1e9 for a, b in pairwise(edges) if (a[1] ^ b[1]) >> wire & 1]
    head = version, kind, edges[0][1] >> wire & 1, begin_s, begin_s + edges[-1][0] / 1e9
    return b"<SALEAE>" + struct.pack(f"<iiIddQ{len(times_s)}d", *head, len(times_s), *times_s)


def dsl(edges=WRITE, version=3, block_bytes=2**21):
    """SDA is probe 0 and SCL is probe 3. The last byte is padded with zeros."""
    levels = samples(edges)
    header = (
        f"[version]\nversion = {version}\n[header]\ntotal samples = {len(levels)}\n"
        "samplerate = 2 MHz\nprobe0 = SDA\nprobe3 = SCL\n"
    )
    members = {"header": header.encode()}
    for probe, wire in ((0, 1), (3, 0)):
        bits = "".join(str(sample >> wire & 1) for sample in reversed(levels))
        data = int(bits, 2).to_bytes(-(-len(levels) // 8), "little")
        for number, start in enumerate(range(0, len(data), block_bytes)):
            members[f"L-{probe}/{number}"] = data[start : start + block_bytes]
    return members
