"""The ways in which a supply can be found not to be as it was set. Each message has its reading."""

from benchctl.instruments.instrument import InstrumentError


class MovedError(InstrumentError):
    """The supply was moved within its range. That spoils a reading, and harms no board."""


class SupplyError(InstrumentError):
    """The supply no longer feeds the board as it must, so the pins are low until a power-up."""

    heading = "SUPPLY LOST"

    def __init__(self, message: str, summary: str = "") -> None:
        super().__init__(message)
        self.summary = summary  # short enough for a banner


class OverCurrentError(SupplyError):
    """The board drew more than the bench allows, and the supply has been switched off."""

    heading = "OVER-CURRENT"


class OverVoltageError(SupplyError):
    """The supply went above what the bench allows, and has been switched off."""

    heading = "OVER-VOLTAGE"
