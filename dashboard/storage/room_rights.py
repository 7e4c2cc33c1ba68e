"""What each seat of a room may propose, under which name, and what counts as accepting."""

from collections.abc import Mapping
from typing import Any

from core.errors import InputError
from dashboard.storage.room_state import CONDITION, FACILITATOR, Proposal, Room

MAX_PACKAGES = 6  # live at once; a seat that has none may still add one
# What any package may change of any party's claim, besides its priority.
CLAIM = {"volume", "pattern", "cutback_level", "cutback", "pool"}
RULES = {"measure", "storage", "month", "last_year", "last_flow", "season"}


def require(allowed: bool, what: str) -> None:
    if not allowed:
        raise InputError(f"Your link does not let you {what}.", "room")


def as_allowed(room: Room, base: Proposal, wanted: Proposal) -> Proposal:
    if len(wanted.allocation.parties) != len(base.allocation.parties):
        raise InputError("A party has just joined. Look at your package again, then propose it.")
    pairs = zip(base.allocation.parties, wanted.allocation.parties, strict=True)
    parties = [old.but(**{key: getattr(new, key) for key in (*CLAIM, "priority")}) for old, new in pairs]
    allowed = wanted.with_parties(parties)
    rules = [(each.capacity, *(getattr(each.allocation, key) for key in RULES)) for each in (allowed, base)]
    require(room.seat == FACILITATOR or rules[0] == rules[1], "set the rules")
    return allowed


def package_name(room: Room, typed: str) -> str:
    """A new name, or that of the seat's own package which it matches."""
    name = " ".join(typed.replace("\0", "").split())
    package = next((each for each in room.packages if each.name.casefold() == name.casefold()), None)
    has_one = any(each.author == room.seat and each.name for each in room.packages)
    if not name or name.casefold() == "no deal":
        refusal = "Give the package a name of its own."
    elif package and package.number == room.state.no_deal:
        refusal = f"'{name}' is the agreement in force. Give the amendment another name."
    elif package and package.author != room.seat:
        refusal = f"'{name}' is the package of {room.seats[package.author]}. Give yours another name."
    elif not package and has_one and len(room.packages) >= MAX_PACKAGES:
        refusal = "The room holds enough packages. Withdraw one of yours, or use its name."
    else:
        return package.name if package else name
    raise InputError(refusal, "package_name")


def refuse_conditions(comment: str, signer: str) -> None:
    """Only English words are caught in a name, so the agreement also says that a signature carries none."""
    advice = "An acceptance cannot carry a condition. Make a counter-offer with it, or object with these words."
    if comment:
        raise InputError(f"{advice} To accept as it stands, empty this box.", "comment")
    if CONDITION.search(signer):
        raise InputError(f"{advice} To accept as it stands, type only your name.", "signer")


def with_rules(proposal: Proposal, rules: Mapping[str, Any], priorities: Mapping[int, int]) -> Proposal:
    parties = [
        party.but(priority=priorities.get(n, party.priority)) for n, party in enumerate(proposal.allocation.parties)
    ]
    allocation = proposal.allocation.but(parties=parties, **{name: rules[name] for name in RULES & set(rules)})
    return proposal.but(allocation=allocation, capacity=rules.get("capacity", proposal.capacity))
