"""A page: a layout of controls and panels, what each panel shows, and what each button does."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from core.study import Study
from dashboard.fields.kinds import Field
from dashboard.view import DEFAULT_STUDY, View

AnyField = TypeVar("AnyField", bound=Field)
Columns = dict[str, Any]


@dataclass(frozen=True)
class Content:
    """What a panel shows: words first, then a figure, then notes. `data` is its CSV download, heading to column."""

    text: Any = None
    figure: dict[str, Any] | None = None
    notes: Any = None
    data: Columns | None = None


@dataclass(frozen=True)
class Outcome:
    """What an action leads to: another address, new text in some fields, or a message beside its button.

    The `dropped` fields leave the address, and show their defaults again.
    """

    go: str | None = None
    fields: dict[str, str] | None = None
    message: str = ""
    dropped: tuple[str, ...] = ()


@dataclass(frozen=True)
class Upload:
    id: str
    name: str
    error: str = ""  # why one of several files was not stored


Panel = Callable[[View], Content]
File = Callable[[View], bytes]
Action = Callable[[View, list[Upload]], Outcome]


@dataclass
class Page:
    path: str
    title: str
    group: str
    icon: str
    order: int
    question: str  # what the page answers, for the overview and under its title
    example: str = DEFAULT_STUDY
    bar: tuple[str, ...] = ("study", "capacity", "demand", "pattern")  # what the study bar shows here
    bar_unless: str = ""  # a parameter whose presence hides the bar
    rests_on: str = "supply"  # the topic in core.guesses.finding whose guesses stand above the answer; "" for none
    asks: Callable[[Study], object] = lambda study: False  # whether the page asks for values instead of answering
    build: Callable[[View], list[Any]] = field(init=False)
    fields: list[Field] = field(default_factory=list)
    panels: dict[str, Panel] = field(default_factory=dict)
    actions: dict[str, Action] = field(default_factory=dict)
    files: dict[str, File] = field(default_factory=dict)

    def add(self, new: AnyField) -> AnyField:
        self.fields.append(new)
        return new

    def amended(self, view: View, change: Callable[[Study], Study]) -> Outcome:
        """This page as it is on screen, with a change to the stored study that no field holds."""
        own = {each.name: view.params.get(each.name) for each in self.fields if not each.transient}
        return Outcome(go=view.address(self.path, **own, study=view.store(change(view.document.study))))

    def showing(self, view: View, study: Study) -> Outcome:
        """This page on a changed copy of the study on screen. The address then overrides nothing in it."""
        own = {each.name: view.params.get(each.name) for each in self.fields if not each.transient}
        return Outcome(go=view.address_of(self.path, view.store(study), **own))

    def layout(self, build: Callable[[View], list[Any]]) -> Callable[[View], list[Any]]:
        self.build = build
        return build

    def panel(self, draw: Panel) -> Panel:
        self.panels[draw.__name__] = draw
        return draw

    def action(self, act: Action) -> Action:
        self.actions[act.__name__] = act
        return act

    def file(self, filename: str) -> Callable[[File], File]:
        """Registers what `blocks.download` fetches."""

        def register(make: File) -> File:
            self.files[filename] = make
            return make

        return register


def discover(package: str) -> dict[str, Page]:
    """The `PAGE` of each module in a package, by path, in the sidebar's order."""
    names = [module.name for module in pkgutil.iter_modules(importlib.import_module(package).__path__)]
    pages = [getattr(importlib.import_module(f"{package}.{name}"), "PAGE", None) for name in names]
    return {page.path: page for page in sorted(filter(None, pages), key=lambda page: page.order)}
