"""The I²C decoder finds the same in a block of edges as in those edges one by one."""

from itertools import accumulate

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from benchctl.chips.catalog import load_chip
from benchctl.protocols.edgeblock import EdgeBlock
from benchctl.protocols.i2c_decoder import I2cDecoder
from tests.captures.made import i2c

FRAMES = [
    "S E0 01 12 P",
    "S E0 02 3F 00 FF P",
    "S E0 03 S E1 A5n P",
    "S E0 01 P",
    "S E1 07n P",
    "S E0n P",
    "S E0 01 12n P",
    "S 34 00 3F P",
    "S E0 01 .101 P",
    "S P",
]


def traffic(random, oddity):
    """Mostly routine. With the chance `oddity`, an edge is early, late, lost or a glitch."""
    levels, gaps_ns = [], []
    for _, level in i2c(" ".join(random.choices(FRAMES, k=40)))[random.randrange(30) :]:
        gap_ns = random.choice([3000, 3250])
        if random.random() < oddity:
            gap_ns = random.choice([0, 20, 400, 900, 2000, gap_ns, 9000, 50_000])
            level = random.choice([level, level, level, *range(4)])
            if random.random() < 0.1:
                continue
        levels.append(level)
        gaps_ns.append(gap_ns)
    return list(zip(accumulate(gaps_ns), levels, strict=True))


def block_of(edges):
    return EdgeBlock(*np.array(edges, np.int64).T)


def outcome(decoder):
    return (
        decoder.take(),
        decoder.extremes_ns,
        decoder.addresses_seen,
        decoder.began_inside_frame,
        (decoder.pointer, decoder.words, decoder.shift),
    )


@settings(max_examples=120)
@given(
    st.randoms(use_true_random=True),
    st.sampled_from([0, 0.002, 0.01, 0.05]),
    st.sampled_from([0, 250]),
)
def test_blocks_give_the_findings_and_timing_of_single_edges(random, oddity, resolution_ns):
    edges = traffic(random, oddity)
    by_edge, by_block = (load_chip("sc620").bus.decoder(resolution_ns) for _ in range(2))
    while edges:
        size = random.randint(1, 300)
        batch, edges = edges[:size], edges[size:]
        by_edge.feed(batch)
        by_block.feed(block_of(batch))
        assert outcome(by_block) == outcome(by_edge)


def test_routine_frames_in_a_block_are_not_followed_edge_by_edge(monkeypatch):
    edges = i2c("S E0 01 12 P " * 100)
    decoder = load_chip("sc620").bus.decoder()
    decoder.feed(edges[:500])
    followed, follow = [], I2cDecoder._follow
    monkeypatch.setattr(
        I2cDecoder, "_follow", lambda self, part: (followed.extend(part), follow(self, part))
    )
    decoder.feed(block_of(edges[500:]))
    assert [(write.register, write.value) for write in decoder.take()] == [(0x01, 0x12)] * 100
    assert len(followed) < 100
