"""Negotiation rooms. Every right is checked here, against the link, inside the transaction that writes.

Writers to a room take turns, and each builds on what the last one left, so two who propose at once both land.
"""

import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from core.economics.parties import MAX_PARTIES, Party
from core.errors import InputError
from dashboard.storage.allowance import Allowance
from dashboard.storage.blobs import require_stored
from dashboard.storage.database import Database, now
from dashboard.storage.links import new_token, token_hash
from dashboard.storage.removal import remove_documents
from dashboard.storage.room_rights import CLAIM, RULES, as_allowed, package_name, refuse_conditions, require, with_rules
from dashboard.storage.room_state import FACILITATOR, MAX_NAME, OWN_TERMS, SPECTATOR, Event, Proposal, Room, party_seat
from dashboard.storage.room_tables import (
    MAX_COMMENT,
    MAX_EVENTS,
    UNKNOWN_LINK,
    append_event,
    head_row,
    masked_seed,
    read_events,
    seat_link,
    seat_row,
)
from dashboard.storage.tables import as_name, rooms, seats

__all__ = ["CLAIM", "MAX_COMMENT", "MAX_EVENTS", "RULES", "Rooms", "with_rules"]


def _common(room: Room) -> Proposal:
    """The unnamed package, in which each may change its own claim."""
    package = room.state.packages.get("")
    return room.proposal(package.number if package else room.state.no_deal).but(package="")


def _propose(connection: Connection, room: Room, proposal: Proposal, comment: str) -> int:
    for package in room.packages:
        if room.proposal(package.number).but(package=proposal.package) == proposal:
            raise InputError(f"That is what {room.title(package)} says already.")
    append_event(connection, room, "proposal", room.number + 1, comment, proposal.model_dump_json())
    return room.number


def _set_terms(connection: Connection, room: Room, own_terms: Mapping[str, Any]) -> None:
    require(room.party is not None and set(own_terms) <= set(OWN_TERMS), "set that")
    party = room.proposal().allocation.parties[room.party or 0]
    if (changed := party.but(**own_terms)) != party:
        append_event(
            connection, room, "terms", room.number, content=json.dumps(changed.model_dump(include=set(own_terms)))
        )


def _conclude(connection: Connection, room: Room, number: int, terms: str) -> bool:
    if agreed := room.present <= room.package(number).accepted:
        append_event(connection, room, "agreement", number, content=terms)
    return agreed


class Rooms:
    def __init__(self, database: Database, allowance: Allowance) -> None:
        self._database, self._allowance = database, allowance
        # What this worker has read of each busy room's history, in a box that is refilled as it grows.
        self._box = lru_cache(maxsize=32)(lambda room: [list[Event]()])

    def _room(self, connection: Connection, token: str) -> Room:
        """A history is only added to, so only its new entries are read."""
        head = head_row(connection, token)
        box = self._box(head.room)
        history = box[0]
        if not history or (history[-1].number, history[-1].created) != (head.number, head.created):
            news = read_events(connection, head.room, len(history))
            # They do not join up after a backup is restored.
            history = (
                history + news[1:] if history and news[:1] == history[-1:] else read_events(connection, head.room, 1)
            )
            if not history:  # deleted this instant
                raise InputError(UNKNOWN_LINK, "room")
            box[0] = history
        return Room(head.room, head.name, head.document, head.seat, list(history))

    @contextmanager
    def _turn(self, token: str, even_if_agreed: bool = False) -> Iterator[tuple[Connection, Room]]:
        with self._database.write() as connection:
            room = self._room(connection, token)
            if room.agreement and not even_if_agreed:
                raise InputError("Everyone has accepted, so the agreement is frozen until it is reopened.", "room")
            yield connection, room

    def create(self, name: str, document: str, proposal: Proposal) -> str:
        """Returns the facilitator's link."""
        self._allowance.check_creator()
        token, seed = new_token(), secrets.token_hex(32)
        others = [SPECTATOR, *map(party_seat, range(len(proposal.allocation.parties)))]
        with self._database.write() as connection:
            self._allowance.check_space(connection)
            require_stored(connection, document)
            number = connection.execute(
                insert(rooms).values(name=as_name(name), document=document, created=now()).returning(rooms.c.id)
            ).scalar_one()
            links = [
                (FACILITATOR, token, masked_seed(seed, token)),
                *((seat, seat_link(seed, seat, 0), None) for seat in others),
            ]
            rows = [
                {"seat": seat, "token_hash": token_hash(link), "masked_seed": masked} for seat, link, masked in links
            ]
            connection.execute(insert(seats).values(room=number, generation=0), rows)
            append_event(
                connection, Room(number, name, document, FACILITATOR, []), "proposal", 1, "", proposal.model_dump_json()
            )
        return token

    def open(self, token: str) -> Room:
        with self._database.read() as connection:
            return self._room(connection, token)

    def pulse(self, token: str) -> tuple[int, str, int]:
        """(room, seat, the number of its last event), cheaply."""
        with self._database.read() as connection:
            head = head_row(connection, token)
        return head.room, head.seat, head.number

    def links(self, token: str) -> dict[str, str]:
        """Every seat's link, for the facilitator."""
        with self._database.read() as connection:
            own = seat_row(connection, token)
            require(own.seat == FACILITATOR, "see the other links")
            rows = connection.execute(select(seats).where(seats.c.room == own.room)).all()
        seed = masked_seed(own.masked_seed, token)
        return {row.seat: seat_link(seed, row.seat, row.generation) for row in rows} | {FACILITATOR: token}

    def replace_link(self, token: str, seat: str) -> str:
        """The old link stops working at once."""
        with self._turn(token, even_if_agreed=True) as (connection, room):
            require(room.seat == FACILITATOR and seat in room.seats, "replace that link")
            seed, here = (
                masked_seed(seat_row(connection, token).masked_seed, token),
                (seats.c.room == room.id) & (seats.c.seat == seat),
            )
            generation = connection.execute(select(seats.c.generation).where(here)).scalar_one() + 1
            link = new_token() if seat == FACILITATOR else seat_link(seed, seat, generation)
            masked = masked_seed(seed, link) if seat == FACILITATOR else None
            connection.execute(
                update(seats).where(here).values(token_hash=token_hash(link), generation=generation, masked_seed=masked)
            )
            append_event(connection, room, "link", room.number, content=seat)
        return link

    def propose(
        self, token: str, base: int, proposal: Proposal, comment: str = "", own_terms: Mapping[str, Any] | None = None
    ) -> int:
        """A new package, or a new version of the link's own, made from proposal `base`. Returns its number.

        Only what the seat may propose is taken from `proposal`. `own_terms` are set at the same time.
        """
        with self._turn(token) as (connection, room):
            require(room.seat != SPECTATOR, "propose")
            if own_terms:
                _set_terms(connection, room, own_terms)
            proposal = as_allowed(room, room.proposal(base), proposal)
            return _propose(connection, room, proposal.but(package=package_name(room, proposal.package)), comment)

    def set_terms(self, token: str, own_terms: Mapping[str, Any]) -> None:
        """A party's requirement and its value of water. They move no water, so every answer stands."""
        with self._turn(token) as (connection, room):
            _set_terms(connection, room, own_terms)

    def table_claim(self, token: str, claim: Mapping[str, Any], comment: str = "") -> int:
        """Change the link's own claim in the package that everyone may change. Returns its proposal's number."""
        with self._turn(token) as (connection, room):
            require(room.party is not None and set(claim) <= {*CLAIM, *OWN_TERMS}, "change that claim")
            own, number = {key: claim[key] for key in OWN_TERMS if key in claim}, room.party or 0
            if own:
                _set_terms(connection, room, own)
            proposal = _common(room)
            if own and set(claim) == set(own):
                return room.latest.number
            party = proposal.allocation.parties[number].but(**claim)
            return _propose(
                connection, room, proposal.but(allocation=proposal.allocation.with_party(number, party)), comment
            )

    def table_rules(
        self, token: str, rules: Mapping[str, Any], priorities: Mapping[int, int], comment: str = ""
    ) -> int:
        """The same for the facilitator. `rules` may hold the capacity too."""
        with self._turn(token) as (connection, room):
            require(room.seat == FACILITATOR and set(rules) <= {*RULES, "capacity"}, "set the rules")
            return _propose(connection, room, with_rules(_common(room), rules, priorities), comment)

    def restore(self, token: str, number: int) -> int:
        with self._turn(token) as (connection, room):
            require(room.seat == FACILITATOR, "restore a proposal")
            return _propose(connection, room, room.proposal(number), f"Restores proposal {number}.")

    def drop(self, token: str, number: int) -> None:
        """Withdraw a package, by its latest proposal."""
        with self._turn(token) as (connection, room):
            package = room.package(number)
            require(room.seat in (package.author, FACILITATOR), "withdraw that package")
            if number == room.state.no_deal or len(room.packages) == 1:
                raise InputError("That is what holds if nothing is agreed, so it stays.")
            append_event(connection, room, "drop", number)

    def vote(self, token: str, number: int, accept: bool, comment: str = "", terms: str = "", signer: str = "") -> bool:
        """Accept or object to one exact proposal. The last acceptance freezes `terms` as the agreement, and says so."""
        with self._turn(token) as (connection, room):
            require(room.party is not None, "accept or object")
            kind, last = "accept" if accept else "object", room.package(number).answers.get(room.seat)
            if accept:
                refuse_conditions(comment, signer)
            signed = signer.replace("\0", "")[:MAX_NAME] or None
            if last is None or (last.kind, last.comment, last.content) != (kind, comment, signed):
                append_event(connection, room, kind, number, comment, signed)
            return _conclude(connection, room, number, terms)

    def retract(self, token: str, number: int) -> None:
        """Take back an acceptance or an objection."""
        with self._turn(token) as (connection, room):
            require(room.party is not None, "take an answer back")
            if room.seat in room.package(number).answers | room.package(number).objections:
                append_event(connection, room, "retract", number)

    def add_party(self, token: str, party: Party) -> None:
        """It joins every package, and no deal too. That changes what the others get, so every answer is void."""
        with self._turn(token) as (connection, room):
            require(room.seat == FACILITATOR, "add a party")
            parties = room.proposal().allocation.parties
            if len(parties) >= MAX_PARTIES:
                raise InputError(f"A room holds at most {MAX_PARTIES} parties.", "new_party")
            room.proposal().with_parties([*parties, party])  # refuses a name that is taken
            seat, seed = party_seat(len(parties)), masked_seed(seat_row(connection, token).masked_seed, token)
            link = token_hash(seat_link(seed, seat, 0))
            connection.execute(insert(seats).values(room=room.id, generation=0, seat=seat, token_hash=link))
            append_event(connection, room, "party", room.number, content=party.model_dump_json())

    def mark_absent(self, token: str, seat: str, absent: bool, terms: Mapping[int, str] | None = None) -> None:
        """An agreement needs no absent party. `terms` are by proposal, for one that all the others have accepted."""
        with self._turn(token) as (connection, room):
            require(room.seat == FACILITATOR and seat in room.present | room.state.absent, "mark that party")
            if absent and any(seat in package.objections for package in room.packages):
                raise InputError(f"{room.seats[seat]} has an objection that still stands, so it cannot be left out.")
            if absent and len(room.present - {seat}) < 2:
                raise InputError("An agreement needs at least two parties.")
            if absent != (seat in room.state.absent):
                append_event(connection, room, "absent" if absent else "present", room.number, content=seat)
            # Where several packages now have every acceptance, the parties must say which by accepting it again.
            ready = [each.number for each in room.packages if room.present <= each.accepted]
            if len(ready) == 1 and terms and ready[0] in terms:
                _conclude(connection, room, ready[0], terms[ready[0]])

    def reopen(self, token: str) -> None:
        """For an amendment. The agreement stays in force, and takes the place of no deal."""
        with self._turn(token, even_if_agreed=True) as (connection, room):
            require(room.seat == FACILITATOR, "reopen the agreement")
            if room.agreement:
                append_event(connection, room, "reopen", room.agreement.proposal)

    def delete(self, token: str) -> None:
        with self._turn(token, even_if_agreed=True) as (connection, room):
            require(room.seat == FACILITATOR, "delete the room")
            connection.execute(delete(rooms).where(rooms.c.id == room.id))
            remove_documents(connection, [room.document])
