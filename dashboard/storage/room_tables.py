"""A room's rows: its seats with their links, and its history, which is only ever added to."""

import hmac
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, insert, select

from core.errors import InputError
from dashboard.storage.database import now
from dashboard.storage.links import derived_token, token_hash
from dashboard.storage.room_state import Event, Room
from dashboard.storage.tables import events, rooms, seats

MAX_EVENTS = 5000
MAX_COMMENT = 500

UNKNOWN_LINK = "This link opens no room. It may have been replaced: ask the facilitator for a new one."
_EARLIER = events.alias()
_REVISION = select(func.max(_EARLIER.c.number)).where(_EARLIER.c.room == seats.c.room).scalar_subquery()
_HEAD = (
    select(seats.c.room, seats.c.seat, rooms.c.name, rooms.c.document, events.c.number, events.c.created)
    .join_from(seats, rooms)
    .join(events, (events.c.room == seats.c.room) & (events.c.number == _REVISION))
    .where(seats.c.token_hash == bindparam("hash"))
)
_EVENTS = (
    select(*(column for column in events.c if column.name != "room"))
    .where(events.c.room == bindparam("id"), events.c.number >= bindparam("first"))
    .order_by(events.c.number)
)


def masked_seed(seed: str, token: str) -> str:
    """Masks a seed with a link, or unmasks it again."""
    mask = hmac.digest(token.encode(), b"seed", "sha256")
    return bytes(a ^ b for a, b in zip(bytes.fromhex(seed), mask, strict=True)).hex()


def seat_link(seed: str, seat: str, generation: int) -> str:
    return derived_token(seed, f"{seat} {generation}")


def seat_row(connection: Connection, token: str) -> Row[Any]:
    row = connection.execute(select(seats).where(seats.c.token_hash == token_hash(token))).first()
    if row is None:
        raise InputError(UNKNOWN_LINK, "room")
    return row


def head_row(connection: Connection, token: str) -> Any:
    """The link's seat, its room and the room's last event."""
    row = connection.execute(_HEAD, {"hash": token_hash(token)}).first()
    if row is None:
        raise InputError(UNKNOWN_LINK, "room")
    return row


def read_events(connection: Connection, room: int, first: int) -> list[Event]:
    return [Event(*row) for row in connection.execute(_EVENTS, {"id": room, "first": first})]


def append_event(
    connection: Connection, room: Room, kind: str, proposal: int, comment: str = "", content: str | None = None
) -> None:
    if len(comment) > MAX_COMMENT:
        raise InputError(f"A comment can have at most {MAX_COMMENT} characters.", "comment")
    if len(room.events) >= MAX_EVENTS and kind not in ("accept", "agreement"):
        raise InputError(f"This room's history has reached its limit of {MAX_EVENTS:,} entries. Open a new room.")
    event = Event(len(room.events) + 1, kind, room.seat, proposal, comment.replace("\0", ""), content, now())
    connection.execute(insert(events).values(room=room.id, **vars(event)))
    room.events.append(event)
