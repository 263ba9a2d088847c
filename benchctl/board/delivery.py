"""Handing events to listeners, in order, so that a stalled one holds up no other."""

import threading
from collections import deque
from collections.abc import Callable

from benchctl.board.events import Event, Listener

PATIENCE_S = 1.0  # for a listener that is busy in another thread, which may be waiting for ours


class _Subscription:
    def __init__(self, listener: Listener) -> None:
        self.waiting: deque[Event] = deque()
        self.listener = listener
        self._turn = threading.RLock()
        self._listening = False

    def deliver(self, errors: list[Exception]) -> None:
        """Whoever has the turn goes on until nothing waits, so no event is left behind."""
        while (self.waiting or self._listening) and self._turn.acquire(timeout=PATIENCE_S):
            try:
                if self._listening:  # this call comes from the listener itself
                    return
                self._hand_over(errors)
            finally:
                self._turn.release()

    def _hand_over(self, errors: list[Exception]) -> None:
        try:
            self._listening = True
            while self.waiting:
                event = self.waiting.popleft()
                try:
                    self.listener(event)
                except Exception as error:
                    errors.append(error)
        finally:
            self._listening = False


class EventStream:
    """The gate adds events. The thread that asked for them delivers them afterwards."""

    def __init__(self) -> None:
        self._subscriptions: list[_Subscription] = []

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        subscription = _Subscription(listener)

        def unsubscribe() -> None:
            if subscription in self._subscriptions:
                self._subscriptions.remove(subscription)
            subscription.waiting.clear()

        self._subscriptions.append(subscription)
        return unsubscribe

    def add(self, event: Event) -> None:
        for subscription in self._subscriptions.copy():
            subscription.waiting.append(event)

    def deliver(self, only: Listener | None = None) -> None:
        """Hand over the waiting events, to every listener or to `only` one.

        A listener's error is raised once every event has been heard.
        """
        errors: list[Exception] = []
        for subscription in self._subscriptions.copy():
            if only is None or subscription.listener == only:
                subscription.deliver(errors)
        if errors:
            raise errors[0]
