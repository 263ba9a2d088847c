"""Where a tour stands. It outlives a take-over, so that the tour can be resumed."""

from dataclasses import dataclass

SPEEDS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)


@dataclass
class Tour:
    names: list[str]  # of the chips, in turn
    is_own: bool = False  # it is the open profile's, and not the stock one
    may_move_supply: bool = False  # a real one
    place: int = 0  # among the names
    scene: int = 0  # from 0; -1 is the chip's last
    speed: float = 1.0
    paused: bool = False
    jumps: int | None = None  # scenes that the presenter has asked to go on by, or back

    @property
    def name(self) -> str:
        return self.names[self.place]

    def go_to(self, scene: int, scenes: int) -> None:
        """Beyond either end of this chip's `scenes` lies the next chip, or the one before."""
        self.scene = scene
        if not 0 <= scene < scenes:
            self.place = (self.place + (1 if scene > 0 else -1)) % len(self.names)
            self.scene = 0 if scene > 0 else -1

    def change_speed(self, steps: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + steps, 0), len(SPEEDS) - 1)]
