"""A datasheet's limits on one interval."""

from typing import NamedTuple

from benchctl.base.quantities import format_quantity


class Limit(NamedTuple):
    min_ns: int
    max_ns: int | None = None

    @property
    def safe_min_ns(self) -> int:
        """The shortest that we send: 10% inside, and 1% more for the adapter's clock."""
        return -(-self.min_ns * 111 // 100)

    def broken_by(self, duration_ns: int, resolution_ns: int) -> bool:
        """Whether it is outside however the samples fell."""
        if duration_ns + resolution_ns < self.min_ns:
            return True
        return self.max_ns is not None and duration_ns - resolution_ns > self.max_ns

    def __str__(self) -> str:
        if self.max_ns is None:
            return f"at least {format_quantity(self.min_ns, 's')}"
        return f"{format_quantity(self.min_ns, 's')} to {format_quantity(self.max_ns, 's')}"
