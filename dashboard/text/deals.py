"""A deal in words: its payments, and a party's gain."""

from collections.abc import Sequence

from core.economics.allocation import Lot
from core.economics.parties import Party, Payment
from core.rules.settings import DroughtPlan
from dashboard.text.units import Units
from dashboard.text.words import money

_NO_GAIN = 5e-5  # millions a year
_NO_CHANGE = 1e-4  # of what a party gets


def payment_in_words(payment: Payment, parties: Sequence[Party], plan: DroughtPlan, currency: str) -> str:
    when = "every year"
    if payment.stage > len(plan.stages):
        when = f"in years of stage {payment.stage}, which the drought plan does not have"
    elif payment.stage:
        when = f"in each year that reaches {plan.names[payment.stage - 1]}"
    return f"{parties[payment.payer].name} pays {parties[payment.payee].name} {money(payment.amount, currency)} {when}"


def gain_in_words(party: Party, lot: Lot, before: Lot, units: Units) -> str:
    """'+0.2 million EUR', a year. Money cannot say what a party with no price loses, so that is told in kind."""
    gain, change, parts = lot.net - before.net, lot.expected - before.expected, []
    if not party.value and party.kind != "flood" and abs(change) > _NO_CHANGE * before.expected:
        parts.append(_sign(change) + units.say(abs(change), "volume" if party.kind == "water" else "GWh", 2))
    if abs(gain) >= _NO_GAIN:
        parts.append(_sign(gain) + money(abs(gain), units.currency))
    unpriced = party.kind == "flood" and not party.value and lot.reliability != before.reliability
    return ", ".join(parts) or ("Not priced" if unpriced else "No change")


def _sign(value: float) -> str:
    return "+" if value > 0 else "−"


def as_label(words: str) -> str:
    """'Agreement in force', from 'the agreement in force'."""
    return words.removeprefix("the ").capitalize()
