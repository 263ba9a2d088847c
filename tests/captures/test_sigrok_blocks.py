"""A .sr file's edges do not depend on where its blocks and batches happen to end."""

from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from benchctl.captures import sigrok
from benchctl.captures.formats import open_capture
from tests.captures.made import zipped
from tests.helpers import write_file

runs = st.lists(st.tuples(st.integers(0, 2**24 - 1), st.integers(1, 40)), min_size=1, max_size=20)


@given(runs, st.integers(1, 3), st.integers(1, 50), st.integers(1, 5))
def test_every_change_is_an_edge_at_its_sample(runs, unit, block_bytes, batch_edges):
    samples = [value % 256**unit for value, count in runs for _ in range(count)]
    top = 8 * unit - 1
    members = {
        "metadata": f"samplerate=1 MHz\nunitsize={unit}\nprobe1=A\nprobe{top + 1}=B\n",
        "logic-1-1": b"".join(sample.to_bytes(unit, "little") for sample in samples),
    }
    levels = [sample & 1 | sample >> top << 1 for sample in samples]
    changes = [(1000 * n, now) for n, now in enumerate(levels) if not n or now != levels[n - 1]]
    capture = open_capture(write_file("a.sr", zipped(members)))
    sizes = {"BATCH_EDGES": batch_edges, "LATER_BATCH_EDGES": batch_edges + 1}
    with patch.multiple(sigrok, BLOCK_BYTES=block_bytes, **sizes):
        assert list(capture.edges([0, 1])) == [*changes, (1000 * len(samples), levels[-1])]
        assert capture.toggling() == [n for n in (0, 1) if len({v >> n & 1 for v in levels}) > 1]
