"""The payments of a study that is not in a room: listing, adding and removing them."""

from collections.abc import Sequence
from typing import Any

from dash import html

from core.economics.parties import MAX_PARTIES, MAX_PAYMENTS, Payment
from core.errors import InputError
from core.rules.settings import MAX_STAGES
from core.study import Study
from dashboard.fields.kinds import Number
from dashboard.fields.parties import CURRENCY
from dashboard.text.deals import payment_in_words
from dashboard.ui.blocks import card, link, panel
from dashboard.ui.controls import button, control, row, select
from dashboard.ui.page import Content, Outcome, Upload
from dashboard.view import View
from pages.negotiate.page import PAGE

PAYER = PAGE.add(Number("pays_from", "Who pays", 0, high=MAX_PARTIES - 1, whole=True, transient=True))
PAYEE = PAGE.add(Number("pays_to", "Who is paid", 1, high=MAX_PARTIES - 1, whole=True, transient=True))
AMOUNT = PAGE.add(Number("pays_amount", "Amount", None, kind="millions", open_low=True, high=1e9, transient=True))
WHEN = PAGE.add(Number("pays_when", "When", 0, high=MAX_STAGES, whole=True, transient=True))


def payments_in_words(study: Study) -> list[str]:
    terms = study.allocation
    return [payment_in_words(each, terms.parties, study.rules.plan, study.currency) + "." for each in terms.payments]


def _with_payments(view: View, payments: Sequence[Payment]) -> Outcome:
    study = view.study
    return PAGE.showing(view, study.but(allocation=study.allocation.but(payments=payments)))


@PAGE.action
def add_own_payment(view: View, uploads: list[Upload]) -> Outcome:
    payments = view.study.allocation.payments
    if len(payments) >= MAX_PAYMENTS:
        raise InputError(f"A study holds at most {MAX_PAYMENTS} payments.")
    if view[PAYER] == view[PAYEE]:
        raise InputError("A party cannot pay itself.", PAYEE.name)
    if view[WHEN] > len(view.study.rules.stages):
        raise InputError("The drought plan has no such stage.", WHEN.name)
    new = Payment.of(payer=view[PAYER], payee=view[PAYEE], amount=view[AMOUNT], stage=view[WHEN])
    return _with_payments(view, [*payments, new])


@PAGE.action
def remove_own_payment(view: View, uploads: list[Upload]) -> Outcome:
    payments = enumerate(view.study.allocation.payments)
    return _with_payments(view, [each for number, each in payments if str(number) != view.params.get("removed")])


@PAGE.panel
def own_payments(view: View) -> Content:
    """A panel, so that it follows the names and the currency as they are typed."""
    lines = [
        html.Div([html.P(words), button("Remove", remove_own_payment, removed=str(number))], className="hp-inline")
        for number, words in enumerate(payments_in_words(view.study))
    ]
    return Content(lines or html.P("Nobody pays anybody."))


def payments_card(view: View) -> Any:
    study = view.usable_study
    names = {str(number): party.name for number, party in enumerate(study.allocation.parties)}
    stages = study.rules.plan.names[: len(study.rules.stages)]
    times = {"0": "Every year"} | {str(n): f"In years that reach {name}" for n, name in enumerate(stages, 1)}
    adding = row(
        select(view, PAYER, names),
        select(view, PAYEE, names),
        control(view, AMOUNT),
        select(view, WHEN, times),
        button("Add the payment", add_own_payment),
    )
    advice = html.P(
        ["To pay only in dry years, first make a ", link("drought plan", "/rules"), "."], className="hp-notes"
    )
    paying = [panel(own_payments), html.Div([adding, None if stages else advice], className="hp-editor")]
    return card("Money", row(control(view, CURRENCY)), *(paying if len(names) > 1 else []))
