"""Unpacking a zip's members in blocks, with zlib-ng and with the standard zlib."""

import importlib.util
import random
import struct
import sys
import zipfile

import pytest

from benchctl.base.errors import InputError
from tests.captures.made import zipped
from tests.helpers import write_file

NOISE = random.Random(0).randbytes(200_000)
CRC, PACKED_SIZE, SIZE = 16, 20, 24  # offsets in a zip's central directory header


@pytest.fixture(params=["zlib_ng", "zlib"])
def blocks(request, monkeypatch):
    pytest.importorskip(request.param)
    if request.param == "zlib":
        monkeypatch.setitem(sys.modules, "zlib_ng", None)
    spec = importlib.util.find_spec("benchctl.captures.archive")
    archive = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(archive)
    assert archive.fastest_zlib.__name__.endswith(request.param)
    return lambda data, size: archive.Archive(write_file("a.zip", data)).blocks(["a"], size)


def stating(data, field, change):
    data = bytearray(data)
    at = data.rindex(b"PK\1\2") + field
    struct.pack_into("<I", data, at, change(struct.unpack_from("<I", data, at)[0]))
    return bytes(data)


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED])
@pytest.mark.parametrize("size", [100, 2**18])
@pytest.mark.parametrize(
    "member", [b"", bytes(2**18 + 1), NOISE + bytes(500_000)], ids=["empty", "idle", "noise"]
)
def test_a_member_comes_whole_in_blocks_of_bounded_size(blocks, member, size, method):
    parts = list(blocks(zipped({"a": member}, method), size))
    assert b"".join(parts) == member
    assert all(0 < len(part) <= size for part in parts)


@pytest.mark.parametrize(
    ("field", "change"),
    [(CRC, lambda n: n ^ 1), (PACKED_SIZE, lambda n: n // 2), (SIZE, lambda n: n - 1)],
    ids=["wrong CRC", "cut off", "longer than stated"],
)
def test_a_member_that_is_not_as_stated_is_refused(blocks, field, change):
    with pytest.raises(InputError, match="cut off or damaged"):
        list(blocks(stating(zipped({"a": NOISE}, zipfile.ZIP_DEFLATED), field, change), 4096))


def test_bytes_that_are_not_deflate_are_refused(blocks):
    data = bytearray(zipped({"a": NOISE}, zipfile.ZIP_DEFLATED))
    data[31] = 0b111  # after the header and the name: a last block, of the reserved type
    with pytest.raises(InputError, match="cut off or damaged"):
        list(blocks(bytes(data), 4096))


def test_a_member_is_never_unpacked_past_the_size_that_it_states(blocks):
    data = stating(zipped({"a": bytes(10**6)}, zipfile.ZIP_DEFLATED), SIZE, lambda _: 5000)
    parts = blocks(data, 4096)
    assert [len(next(parts)), len(next(parts))] == [4096, 904]
    with pytest.raises(InputError, match="cut off or damaged"):
        next(parts)
