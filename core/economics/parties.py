"""The parties who share a reservoir, and the terms on which they do."""

from functools import partial
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.errors import InputError
from core.model import MAX_VOLUME, PATTERNS, Model, Monthly, Share, Volume
from core.present import LastFlow, Wetness

MAX_PARTIES = 12
MAX_PAYMENTS = 24
Kind = Literal["water", "hydropower", "flood"]
Price = Annotated[float, Field(ge=0, le=1e6)]


class Party(Model):
    """A user of water; a hydropower operator, judged by energy; or a flood interest, judged by high outflows.

    `value` is money per m3 (so millions per Mm3): one price, or (up to Mm3 a year, price) tiers, beyond which water is
    worth nothing. For hydropower it is per kWh, in tiers of GWh; for floods, the damage per m3 over the limit.
    """

    name: str = Field(min_length=1, max_length=60)
    kind: Kind = "water"
    volume: Volume = Field(0.0, description="Mm3 a year")
    pattern: Annotated[tuple[Volume, ...], Monthly] = PATTERNS["even"]
    priority: int = Field(1, ge=1, le=MAX_PARTIES, description="1 is served first")
    reliability: Share = 0.9
    cutback_level: Share = Field(0.0, description="The share of the capacity below which the claim is cut")
    cutback: Share = Field(0.5, description="The share of the claim that is then given up")
    value: Price | Annotated[tuple[tuple[Volume, Price], ...], Field(min_length=1, max_length=10)] = 0.0
    energy: Volume = Field(0.0, description="GWh a year that a hydropower operator needs")
    flow_limit: Volume = Field(0.0, description="m3/s of outflow that a flood interest can bear")
    pool: Volume = Field(0.0, description="Mm3 that a flood interest asks to have kept empty")
    illustrative: bool = Field(False, description="Whether Headpond made it up")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.name.strip():
            raise InputError("A party needs a name.", "name")
        if sum(self.pattern) <= 0:
            raise InputError(f"{self.name}: the pattern needs at least one month above zero.", "parties")
        if isinstance(self.value, tuple) and any(a[0] >= b[0] for a, b in pairwise(self.value)):
            raise InputError(f"{self.name}: the tiers of value must come in rising order of volume.", "parties")
        return self

    @property
    def claim(self) -> float:
        """Mm3 a year to be released for it."""
        return 0.0 if self.kind == "flood" else self.volume

    @property
    def lacks_limit(self) -> bool:
        """Whether it is a flood interest that has not said what it can bear, as one that has just joined a room."""
        return self.kind == "flood" and not self.flow_limit

    @property
    def made_up_value(self) -> bool:
        """Whether its prices are still an illustrative party's, even if its name or its claim is now the user's own."""
        if isinstance(self.value, tuple):
            return tuple(price for _, price in self.value) in {each[1:] for each in _MADE_UP.values()}
        return self.value == _MADE_UP_PRICES.get(self.name)


class Payment(Model):
    """Millions from one party to another, each by its number from 0: yearly, or in years of a drought stage."""

    payer: int = Field(ge=0, lt=MAX_PARTIES)
    payee: int = Field(ge=0, lt=MAX_PARTIES)
    amount: float = Field(gt=0, le=1e9)
    stage: int = Field(0, ge=0, le=8, description="Paid once in each year that reaches this stage; 0 for every year")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.payer == self.payee:
            raise InputError("A party cannot pay itself.", "payments")
        return self


class Allocation(Model):
    """The parties, and how their reliability is counted.

    `storage`, `month`, `last_year` and `last_flow` are how a room's proposals keep today. Elsewhere they count only
    where `Study.today` and the record are silent.
    """

    parties: tuple[Party, ...] = Field((), max_length=MAX_PARTIES)
    measure: Literal["annual", "time"] = "annual"
    storage: Share = Field(0.85, description="Today, as a share of the capacity")
    month: int = Field(5, ge=1, le=12)
    last_year: Wetness = "unknown"
    last_flow: LastFlow | None = None
    season: int = Field(6, ge=1, le=60, description="Months")
    payments: tuple[Payment, ...] = Field((), max_length=MAX_PAYMENTS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [party.name.casefold() for party in self.parties]
        if twice := next((party.name for party in self.parties if names.count(party.name.casefold()) > 1), None):
            raise InputError(f"Two parties are called '{twice}'. Give each its own name.", "parties")
        if any(max(each.payer, each.payee) >= len(self.parties) for each in self.payments):
            raise InputError("A payment names a party that the study does not have.", "payments")
        return self

    def with_party(self, number: int, party: Party) -> "Allocation":
        return self.but(parties=(*self.parties[:number], party, *self.parties[number + 1 :]))

    def without_party(self, number: int) -> "Allocation":
        """Its payments go with it, and the others' stay with the parties that they were for."""
        payments = [
            each.but(payer=each.payer - (each.payer > number), payee=each.payee - (each.payee > number))
            for each in self.payments
            if number not in (each.payer, each.payee)
        ]
        return self.but(parties=self.parties[:number] + self.parties[number + 1 :], payments=payments)

    def require_stages(self, count: int) -> None:
        """Refuses a drought plan with too few stages for the payments."""
        if (paid := max((each.stage for each in self.payments), default=0)) > count:
            raise InputError(f"This plan has no stage {paid}, but a payment is for it. Remove that on Negotiate first.")

    def without_stage(self, stage: int) -> "Allocation":
        """For when that drought stage, counted from 1, leaves the plan. Its payments go with it."""
        kept = [each for each in self.payments if each.stage != stage]
        return self.but(payments=[each.but(stage=each.stage - (each.stage > stage)) for each in kept])

    @property
    def illustrative(self) -> bool:
        """Whether Headpond made up every party."""
        return bool(self.parties) and all(party.illustrative for party in self.parties)

    def sharing(self, demand: float) -> "Allocation":
        """With claims that add up to `demand` Mm3 a year, as long as no party is the user's own."""
        return self.but(parties=_sharing(self.parties, demand)) if self.illustrative else self


# By name: its share of the demand, and the price of the first half of its claim and of the rest.
_MADE_UP = {
    "Town": (0.29, 1.2, 0.5),
    "Industry": (0.12, 0.6, 0.3),
    "River life": (0.17, 0.15, 0.15),
    "Irrigators": (0.42, 0.25, 0.1),
}
_MADE_UP_PRICES = {"River life": 0.15, "Valley homes": 0.5, "Power company": 0.06}  # of the examples


def _sharing(parties: tuple[Party, ...], demand: float) -> tuple[Party, ...]:
    """Made-up users ask for round volumes, and the largest for what is then left of the demand."""
    shares = {party.name: _MADE_UP[party.name][0] for party in parties if party.name in _MADE_UP}
    if not shares:
        return parties
    *smaller, largest = sorted(shares, key=shares.__getitem__)
    volumes = {name: float(f"{demand * shares[name] / sum(shares.values()):.2g}") for name in smaller}
    volumes[largest] = float(f"{demand - sum(volumes.values()):.15g}")

    def asking(party: Party, volume: float) -> Party:
        _, first, rest = _MADE_UP[party.name]
        tiers = ((volume / 2, first), (min(volume * 1.5, MAX_VOLUME), rest))
        return party.but(volume=volume, value=tiers if volume and first != rest else rest)

    return tuple(asking(party, volumes[party.name]) if party.name in volumes else party for party in parties)


def illustrative_parties(demand: float) -> tuple[Party, ...]:
    """Four users who ask for `demand` Mm3 a year between them. Their values are made up."""
    made_up = partial(Party, illustrative=True)
    users = (
        made_up(name="Town", pattern=PATTERNS["town"], reliability=0.95),
        made_up(name="Industry", priority=2, reliability=0.9),
        made_up(name="River life", priority=2, reliability=0.9),
        made_up(name="Irrigators", pattern=PATTERNS["irrigation"], priority=3, reliability=0.75, cutback_level=0.3),
    )
    return _sharing(users, demand)
