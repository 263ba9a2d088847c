"""What the stage draws over a whole tour of the five chips, at the presenter's top speed."""

import time

from tests.virtual.terminal import Terminal

WINDOW_S = 5


def _rates(size, seconds):
    with Terminal("-m", "benchctl", "demo", size=size) as terminal:
        terminal.until("scene 1 of")
        terminal.send(b"+++")
        start_s, lengths = time.monotonic(), [len(terminal.output)]
        for second in range(1, seconds + 1):
            while (left_s := start_s + second - time.monotonic()) > 0:
                terminal.read(left_s)
            lengths.append(len(terminal.output))
        assert terminal.process.poll() is None, terminal.text
    worst = max(b - a for a, b in zip(lengths, lengths[WINDOW_S:], strict=False))
    return (lengths[-1] - lengths[0]) / seconds / 1000, worst / WINDOW_S / 1000


def traffic(quick):
    for size in ((200, 50),) if quick else ((80, 24), (200, 50), (320, 90)):
        mean, worst = _rates(size, WINDOW_S if quick else 70)
        yield (
            "stage {}x{}".format(*size),
            f"{mean:.1f} kB/s, and {worst:.1f} in the worst {WINDOW_S} s",
        )
