"""The agreement: its figures are frozen when the last party accepts, whatever later releases would compute."""

from collections.abc import Sequence
from typing import Any

import orjson

from core.economics.allocation import Lot
from core.economics.parties import Party
from core.errors import InputError
from dashboard.charts.deals import amounts
from dashboard.charts.parties import AMOUNT_KINDS, claim_in_words, reliability_text
from dashboard.fields.parties import RULES
from dashboard.report.assumptions import assumptions
from dashboard.report.printing import rendered
from dashboard.storage.room_state import Agreement, Proposal, Room
from dashboard.text.deals import gain_in_words, payment_in_words
from dashboard.text.rules import rule_rows
from dashboard.text.spreadsheet import rows_as_csv
from dashboard.text.units import SYSTEMS, Units, digits
from dashboard.text.words import counted, listed
from dashboard.view import View
from pages.negotiate.page import PAGE, guesses_under, outcomes, room_of, study_of

Tables = dict[str, list[list[Any]]]
_EXPECTED = "What each party can expect"


def _expected(party: Party, lot: Lot, before: Lot, units: Units) -> list[str]:
    if party.lacks_limit:
        return [lot.name, "Has set no limit", *["–"] * 5, gain_in_words(party, lot, before, units)]
    asked = units.say(lot.asked, AMOUNT_KINDS[lot.kind])
    return [
        lot.name,
        f"An outflow within {asked}" if lot.kind == "flood" else asked,
        *amounts(lot, units),
        reliability_text(lot),
        f"{100 * lot.required:g}%",
        "yes" if lot.met else "no",
        gain_in_words(party, lot, before, units),
    ]


def _gain_rule(view: View, parties: Sequence[Party]) -> str:
    rule = f"The mean a year against {room_of(view).baseline}, payments included, by each party's value of water."
    if unpriced := [party.name for party in parties if not party.value]:
        rule += f" No price was set for {listed(unpriced)}."
    if made_up := [party.name for party in parties if party.made_up_value]:
        rule += f" Headpond made up the prices of {listed(made_up)}."
    return rule


def terms_of(view: View, proposal: Proposal, units: Units) -> Tables:
    study, terms = study_of(view, proposal), proposal.allocation
    heads = [
        "Party",
        "Asks for",
        "In a usual year",
        "In a bad year (1 in 20)",
        "Has it in full",
        "Requires",
        "Met",
        "Gain a year",
    ]
    expected = [_expected(*each, units) for each in zip(terms.parties, *outcomes(view, proposal), strict=True)]
    claims = [
        [
            party.name,
            "An illustrative party, whose figures Headpond made up. " * party.illustrative
            + claim_in_words(party, units),
        ]
        for party in terms.parties
    ]
    plan = rule_rows(study, units)
    payments = [
        [payment_in_words(each, terms.parties, study.rules.plan, study.currency) + "."] for each in terms.payments
    ]
    rules = [
        [
            units.title(field.label, field.kind),
            getattr(field, "options", {}).get(getattr(terms, key))
            or field.show(getattr(terms, key), units)
            or getattr(field, "blank", ""),
        ]
        for key, field in RULES.items()
    ]
    term = (
        f"{counted(proposal.term, 'year')} from the day of the last signature."
        if proposal.term
        else "Until it is amended."
    )
    return {
        _EXPECTED: [heads, *expected],
        "Term": [["The agreement lasts"], [term]],
        "The claims": [["Party", "Its claim"], *claims],
        "The drought plan": [["What", "Value"], *(plan or [["Stages", "There are none."]])],
        "Payments": [["Payment"], *(payments or [["There are none."]])],
        "Assumptions": [
            ["What", "Value"],
            ["In a shortage", "Higher priority is served first, and equal priorities lose equal shares."],
            ["Gain", _gain_rule(view, terms.parties)],
            ["A signature", "It accepts these terms as they stand, without conditions."],
            *rules,
            *(row for row in assumptions(study, units, guessed=guesses_under(view, proposal)) if row not in plan),
        ],
    }


def frozen_terms(view: View, proposal: Proposal) -> str:
    units = {system: Units(system, view.units.currency) for system in SYSTEMS}
    return orjson.dumps({system: terms_of(view, proposal, each) for system, each in units.items()}).decode()


def _signatures(room: Room, signed: Agreement) -> Tables:
    rows: list[list[Any]] = [
        [room.seats[each.seat], each.content, f"{each.created:%Y-%m-%d %H:%M:%S}", each.comment]
        for each in signed.acceptances
    ]
    if not any(each.content for each in signed.acceptances):  # release 0.1.0 took comments, and no names
        return {"Acceptances": [["Party", "Accepted (UTC)", "Comment"], *([row[0], *row[2:]] for row in rows)]}
    rows += [[room.seats[seat], "Absent: did not sign", None, ""] for seat in signed.absent]
    columns = 4 if any(row[3] for row in rows) else 3
    heads = ["Party", "Signed by", "When (UTC)", "Comment"]
    return {"Signatures": [heads[:columns], *(row[:columns] for row in rows)]}


def _agreement(view: View) -> tuple[str, Tables]:
    """The latest that was signed, or the one that `agreement` in the address numbers from 1."""
    room = room_of(view)
    if not (agreements := room.state.agreements):
        raise InputError("There is no agreement yet: not every party has accepted.")
    numbers = {str(number + 1): number for number in range(len(agreements))}
    signed = agreements[number := numbers.get(view.params.get("agreement", ""), len(agreements) - 1)]
    event, tables = signed.event, orjson.loads(signed.event.content or "")[view.units.system]
    name, absent = room.as_made(event.proposal).package, [room.seats[seat] for seat in signed.absent]
    accepted = f"proposal {event.proposal}" + f" ({name})" * bool(name)
    sentence = f"All parties{' present' * bool(absent)} accepted {accepted} on {event.created:%d %B %Y}."
    if absent:
        sentence += f" Absent, and not bound by it: {listed(absent)}."
    if number:
        sentence += (
            f" It is amendment {number}, and replaces the agreement of {agreements[number - 1].event.created:%d %B %Y}."
        )
    if number + 1 < len(agreements):
        sentence += f" It was replaced by an amendment on {agreements[number + 1].event.created:%d %B %Y}."
    heads, *rows = tables[_EXPECTED]
    if unmet := [row[0] for row in rows if row[heads.index("Met")] == "no"]:
        sentence += f" It does not meet the requirement of {listed(unmet)}."
    return sentence, tables | _signatures(room, signed)


@PAGE.file("agreement.html")
def agreement_page(view: View) -> bytes:
    sentence, tables = _agreement(view)

    def shown(cell: Any) -> Any:
        return digits(cell) if isinstance(cell, float) else "–" if cell is None else cell

    tables = {heading: [[shown(cell) for cell in row] for row in rows] for heading, rows in tables.items()}
    return rendered("agreement.html", title=f"Agreement: {room_of(view).name}", sentence=sentence, tables=tables)


@PAGE.file("agreement.csv")
def agreement_table(view: View) -> bytes:
    sentence, tables = _agreement(view)
    rows: list[list[Any]] = [["Agreement", room_of(view).name], [sentence]]
    for heading, table in tables.items():
        rows += [[], [heading], *table]
    return rows_as_csv(rows)
