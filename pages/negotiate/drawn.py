"""Working something out once for everyone in a room who would see the same."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache, wraps
from typing import Any, TypeVar

from dashboard.ui.callbacks import plain
from dashboard.ui.page import Content
from dashboard.view import View
from pages.negotiate.page import room_of

Result = TypeVar("Result")


@dataclass
class _Slot:
    lock: threading.Lock = field(default_factory=threading.Lock)
    result: Any = None


@lru_cache(maxsize=256)
def _slot(*key: Hashable) -> _Slot:
    return _Slot()


def once_a_revision(
    also: Callable[[View], Hashable] = lambda view: None,
) -> Callable[[Callable[[View], Result]], Callable[[View], Result]]:
    """For a panel, or any function, that depends only on the room's history, the units and what `also` returns."""

    def decorate(work: Callable[[View], Result]) -> Callable[[View], Result]:
        @wraps(work)
        def shared(view: View) -> Result:
            room = room_of(view)  # checks the link, every time
            slot = _slot(work, room.id, room.events[-1], view.units.system, also(view))
            # A hall asks all at once. The wait is short, since the one who works may be waiting for a result.
            held = slot.result is None and slot.lock.acquire(timeout=0.05)
            try:
                if slot.result is None:
                    found = work(view)
                    slot.result = replace(found, text=plain(found.text)) if isinstance(found, Content) else found
                return slot.result
            finally:
                if held:
                    slot.lock.release()

        return shared

    return decorate
