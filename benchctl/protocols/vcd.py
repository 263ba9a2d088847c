"""Waveforms as a Value Change Dump (IEEE 1364), for PulseView, GTKWave and `benchctl decode`."""

from benchctl.base.clock import US
from benchctl.protocols.waveform import Edge, Waveform

LEAD_NS = 10 * US


class VcdRecording:
    """Collects waveforms at the times when they were sent."""

    def __init__(self, wires: tuple[str, ...]) -> None:
        self._wires = wires
        self._sent: list[tuple[int, Waveform]] = []

    def add(self, end_ns: int, waveforms: list[Waveform]) -> None:
        """Waveforms sent one after another, of which the last ended at `end_ns`."""
        start_ns = end_ns - sum(waveform.duration_ns for waveform in waveforms)
        self._sent += [(start_ns, waveform) for waveform in waveforms]

    def text(self, comment: str, idle_ns: int) -> str:
        """The file, with the wires idle for `idle_ns` before the first waveform."""
        ids = '!"'
        lines = [f"$comment {comment} $end", "$timescale 10 ns $end"]
        lines.append("$scope module benchctl $end")
        lines += [f"$var wire 1 {ids[n]} {wire} $end" for n, wire in enumerate(self._wires)]
        lines += ["$upscope $end", "$enddefinitions $end"]
        edges, end_ns = self._edges(idle_ns)
        before = ~edges[0][1]
        for time_ns, levels in edges:
            changed = [n for n in range(len(self._wires)) if (levels ^ before) >> n & 1]
            if changed:
                lines.append(f"#{time_ns // 10}")
                lines += [f"{levels >> n & 1}{ids[n]}" for n in changed]
            before = levels
        return "\n".join([*lines, f"#{end_ns // 10}", ""])

    def _edges(self, idle_ns: int) -> tuple[list[Edge], int]:
        edges = [(0, 2 ** len(self._wires) - 1)]
        free_ns = idle_ns
        for start_ns, waveform in self._sent:
            since_first_ns = (start_ns - self._sent[0][0]) // US * US
            begin_ns = max(idle_ns + since_first_ns, free_ns)
            edges += waveform.edges(begin_ns)
            free_ns = begin_ns + waveform.duration_ns
        return edges, free_ns + LEAD_NS
