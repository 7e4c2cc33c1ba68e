"""A room as its history makes it, seen from one seat.

A proposal is one version of a named package, and answers belong to that version. An objection stays with the package.
A party's requirement and its value of water are its own: when it sets them, they hold in every proposal at once.
"""

import datetime
import json
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from pydantic import Field

from core.economics.parties import Allocation, Party
from core.errors import InputError
from core.model import Model, Volume
from core.rules.settings import DroughtPlan
from core.situation import under_terms
from core.study import Study

FACILITATOR, SPECTATOR = "facilitator", "spectator"
OWN_TERMS = ("reliability", "value", "energy", "flow_limit")
MAX_NAME = 60
CONDITION = re.compile(r"\b(if|unless|provided|providing|condition(al)?|subject to|(as|so) long as|except)\b", re.I)


def party_seat(number: int) -> str:
    return f"party-{number}"


def party_of(seat: str) -> int | None:
    return int(seat.removeprefix("party-")) if seat.startswith("party-") else None


class Proposal(Model):
    """The river, the method and the rest of the study are fixed when the room opens."""

    allocation: Allocation
    capacity: Volume
    plan: DroughtPlan | None = Field(None, description="None for the study's own")
    term: int | None = Field(None, ge=1, le=200, description="Years from the signing; None until it is amended")
    package: str = Field("", max_length=MAX_NAME, description="Empty for the one with which the room opened")

    def applied_to(self, study: Study) -> Study:
        study = study if self.plan is None else study.with_rules(plan=self.plan)
        return under_terms(study.with_design(self.capacity), self.allocation)

    def with_parties(self, parties: list[Party]) -> "Proposal":
        return self.but(allocation=self.allocation.but(parties=parties))

    def with_own_terms_of(self, other: "Proposal") -> "Proposal":
        pairs = zip(self.allocation.parties, other.allocation.parties, strict=True)
        return self.with_parties([mine.but(**{key: getattr(its, key) for key in OWN_TERMS}) for mine, its in pairs])


@dataclass(frozen=True)
class Event:
    number: int
    # proposal, drop (of a package); accept, object, retract (either); terms (a party's own); party (added), absent,
    # present; agreement, reopen; link
    kind: str
    seat: str
    proposal: int  # the number of the proposal that it makes or concerns, from 1
    comment: str
    content: str | None
    created: datetime.datetime


@dataclass
class Package:
    id: int  # the number of its first proposal
    name: str
    author: str
    number: int  # of its latest proposal
    answers: dict[str, Event] = field(default_factory=dict)  # to that proposal, by seat
    objections: dict[str, Event] = field(default_factory=dict)  # to any of its proposals, still standing
    agreed: bool = False

    @property
    def conditions(self) -> dict[str, Event]:
        """Release 0.1.0 took "yes, if" as yes. That stands in an agreement, but does not help to make a new one."""
        found = {seat: each for seat, each in self.answers.items() if each.kind == "accept" and each.comment}
        return {} if self.agreed else {seat: each for seat, each in found.items() if CONDITION.search(each.comment)}

    @property
    def accepted(self) -> set[str]:
        return {seat for seat, answer in self.answers.items() if answer.kind == "accept"} - set(self.conditions)


@dataclass(frozen=True)
class Agreement:
    event: Event
    acceptances: list[Event]
    absent: list[str]


@lru_cache(maxsize=1024)
def _parsed(content: str) -> Proposal:
    return Proposal.model_validate_json(content)


@dataclass
class _State:
    proposals: list[Event] = field(default_factory=list)
    packages: dict[str, Package] = field(default_factory=dict)  # the live ones by name, the last proposed last
    own_terms: dict[int, dict[str, Any]] = field(default_factory=dict)
    added: list[Party] = field(default_factory=list)
    absent: set[str] = field(default_factory=set)
    agreements: list[Agreement] = field(default_factory=list)
    agreed: bool = False
    no_deal: int = 1  # the proposal that holds if nothing is agreed
    current: dict[int, Proposal] = field(default_factory=dict)

    def take(self, event: Event) -> None:
        package = next((each for each in self.packages.values() if each.number == event.proposal), None)
        if event.kind in ("proposal", "accept", "object"):
            self.absent.discard(event.seat)
        match event.kind:
            case "proposal":
                self.proposals.append(event)
                name = _parsed(event.content or "").package
                package = self.packages.pop(name, None) or Package(event.proposal, name, event.seat, 0)
                package.number, package.answers, package.agreed = event.proposal, {}, False
                self.packages[name] = package
            case "accept" | "object" | "retract" if package:
                for words in (package.answers, package.objections):
                    words.pop(event.seat, None)
                if event.kind != "retract":
                    package.answers[event.seat] = event
                if event.kind == "object":
                    package.objections[event.seat] = event
            case "drop" if package:
                del self.packages[package.name]
            case "terms":
                self.own_terms.setdefault(party_of(event.seat) or 0, {}).update(json.loads(event.content or ""))
            case "party":
                self.added.append(Party.model_validate_json(event.content or ""))
                for each in self.packages.values():
                    each.answers = {}
            case "absent":
                self.absent.add(event.content or "")
            case "present":
                self.absent.discard(event.content or "")
            case "agreement" if package:
                package.agreed = True
                signed = [answer for answer in package.answers.values() if answer.kind == "accept"]
                self.agreements.append(Agreement(event, signed, sorted(self.absent - package.accepted)))
                self.packages, self.agreed = {package.name: package}, True
            case "reopen" if package:
                self.agreed, self.no_deal, package.answers = False, package.number, {}


class _History(list[Event]):
    """Known by its last event, so that a room's state is worked out once for each."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self[-1])

    def __eq__(self, other: Any) -> bool:
        return bool(self[-1] == other[-1])


@lru_cache(maxsize=64)
def _state(room: int, history: _History) -> _State:
    state = _State()
    for event in history:
        state.take(event)
    return state


@dataclass(frozen=True)
class Room:
    id: int
    name: str
    document: str
    seat: str
    events: list[Event]
    _known: dict[int, _State] = field(default_factory=dict, repr=False, compare=False)

    @property
    def state(self) -> _State:
        if len(self.events) not in self._known:
            self._known[len(self.events)] = _state(self.id, _History(self.events))
        return self._known[len(self.events)]

    @property
    def proposals(self) -> list[Event]:
        return self.state.proposals

    @property
    def number(self) -> int:
        """Of the last proposal that was made."""
        return len(self.proposals)

    @property
    def packages(self) -> list[Package]:
        """The live ones, oldest first."""
        return sorted(self.state.packages.values(), key=lambda package: package.id)

    @property
    def latest(self) -> Package:
        return list(self.state.packages.values())[-1]

    def package(self, number: int) -> Package:
        """The one whose latest proposal that is."""
        if found := [each for each in self.packages if each.number == number]:
            return found[0]
        if newer := self.state.packages.get(self.proposal(number).package):
            raise InputError(f"Proposal {newer.number} has replaced the one you saw. Look at it, then answer again.")
        raise InputError("That package has been withdrawn.")

    def as_made(self, number: int) -> Proposal:
        if not 1 <= number <= self.number:
            raise InputError(f"There is no proposal {number}: they run from 1 to {self.number}.")
        return _parsed(self.proposals[number - 1].content or "")

    def proposal(self, number: int | None = None) -> Proposal:
        """By default the latest package's. With the parties that were added since, and each party's own terms."""
        state, number = self.state, self.latest.number if number is None else number
        made = self.as_made(number)
        if not (state.added or state.own_terms):
            return made
        if number not in state.current:
            everyone = [*self.as_made(1).allocation.parties, *state.added]
            parties = [*made.allocation.parties, *everyone[len(made.allocation.parties) :]]
            state.current[number] = made.with_parties(
                [each.but(**state.own_terms.get(n, {})) for n, each in enumerate(parties)]
            )
        return state.current[number]

    def no_deal(self, beside: Proposal) -> Proposal:
        """The opening position, or the agreement that is being amended, by the same values and the same today."""
        rules = beside.allocation.but(parties=(), payments=())
        base = self.proposal(self.state.no_deal).with_own_terms_of(beside)
        return base.but(allocation=rules.but(parties=base.allocation.parties, payments=base.allocation.payments))

    @property
    def baseline(self) -> str:
        """What a package is compared with, to stand inside a sentence."""
        if len(self.state.agreements) == self.state.agreed:
            return "no deal"
        return "the earlier agreement" if self.state.agreed else "the agreement in force"

    def title(self, package: Package) -> str:
        if package.number == self.state.no_deal and not self.agreement:
            return "The agreement in force" if self.state.agreements else "No deal"
        return package.name or f"Proposal {package.number}"

    @property
    def party(self) -> int | None:
        """The number of the visitor's own party."""
        return party_of(self.seat)

    @property
    def seats(self) -> dict[str, str]:
        """Each seat's name."""
        parties = {party_seat(n): party.name for n, party in enumerate(self.proposal().allocation.parties)}
        return {FACILITATOR: "Facilitator", **parties, SPECTATOR: "Spectators"}

    @property
    def present(self) -> set[str]:
        """The parties whose acceptance an agreement needs."""
        return {seat for seat in self.seats if party_of(seat) is not None} - self.state.absent

    @property
    def votes(self) -> dict[str, Event]:
        """Each party's answer to the latest proposal."""
        return self.latest.answers

    @property
    def agreement(self) -> Event | None:
        """None while the room is open, for a first agreement or for an amendment."""
        return self.state.agreements[-1].event if self.state.agreed else None
