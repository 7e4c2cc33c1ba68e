"""A hall of people in one room, with a worker killed midway.

Each person makes the requests that room.js and panels.js make, with their waits. Twelve are parties, who drag
their slider for 1.5 s, rest for 1 to 3 s, and propose about one drag in six. The rest watch.

A request that the kill cuts off is sent again, as a browser does on a kept-alive connection, and its time runs from
the first sending. So is one that meets a connection closed for being idle. Any other failure is an error.
"""

import asyncio
import math
import os
import random
import re
import signal
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import numpy as np
import orjson

from benchmarks.negotiation import open_room
from benchmarks.timing import report
from core.economics.parties import Party
from core.examples import example
from core.study import Study
from dashboard.services import Services
from dashboard.settings import Settings
from tests.serving import Server, callback_request

PEOPLE, MOVERS, SECONDS = 300, 12, 60.0
ARRIVING = 20.0  # s over which people open the page, before the timed minute
MOVING, RESTING, POLLING, LOST = 0.03, 0.25, 0.15, 15.0  # s, as in the browser
DRAG = 1.5  # s
PROPOSING = 1 / 6  # of drags


@dataclass
class Tally:
    start: float
    end: float
    killed: float = math.inf
    times: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)
    cut: int = 0
    memory: dict[str, float] = field(default_factory=dict)  # MB
    confirmed: list[tuple[int, float, str]] = field(default_factory=list)  # party, volume, comment

    def note(self, kind: str, began: float) -> None:
        if began >= self.start:
            self.times[kind].append(time.monotonic() - began)


class Browser:
    """HTTP/1.1 over kept-alive connections. A full client would take the cores that the server needs."""

    def __init__(self, port: int, tally: Tally) -> None:
        self._port, self._tally = port, tally
        self._idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def _exchange(self, message: bytes) -> tuple[str, bytes]:
        while True:
            began, reused = time.monotonic(), bool(self._idle)
            reader, writer = self._idle.pop() if reused else await asyncio.open_connection("127.0.0.1", self._port)
            closed_before, head = reader.at_eof(), ""
            try:
                writer.write(message)
                head = (await reader.readuntil(b"\r\n\r\n")).decode()
                body = await reader.readexactly(int(re.findall(r"(?i)content-length: (\d+)", head)[0]))
            except (OSError, asyncio.IncompleteReadError):
                writer.close()
                if not closed_before and began - 0.5 <= self._tally.killed <= time.monotonic():
                    self._tally.cut += 1
                elif head or not reused:
                    raise
            else:
                self._idle.append((reader, writer))
                return head, body

    async def send(self, kind: str, path: str, body: bytes | None = None) -> tuple[str, bytes]:
        line = f"{'GET' if body is None else 'POST'} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept-Encoding: gzip\r\n"
        message = f"{line}Content-Type: application/json\r\nContent-Length: {len(body or b'')}\r\n\r\n".encode()
        began = time.monotonic()
        try:
            head, answer = await asyncio.wait_for(self._exchange(message + (body or b"")), LOST)
        finally:
            self._tally.note(kind, began)
        if int(head.split()[1]) >= 400:
            raise RuntimeError(f"{kind}: {head.splitlines()[0]}")
        return head, answer

    def close(self) -> None:
        for _, writer in self._idle:
            writer.close()


def _shown(node: Any) -> Iterator[dict[str, Any]]:
    """The properties of each component of a layout that is not folded away."""
    if isinstance(node, list):
        for each in node:
            yield from _shown(each)
    elif isinstance(node, dict) and (node["type"] != "Details" or node["props"].get("open")):
        yield node["props"]
        yield from _shown(node["props"].get("children"))


class Person:
    def __init__(self, number: int, link: str, port: int, tally: Tally) -> None:
        self.number, self.link, self.tally, self.random = number, link, tally, random.Random(number)
        self.browser, self.params = Browser(port, tally), {"root": f"http://127.0.0.1:{port}/"}
        self.due: dict[str, float] = {}
        self.wake: dict[str, asyncio.Event] = {}

    async def post(self, kind: str, route: str, **request: Any) -> dict[str, Any]:
        body = orjson.dumps({"path": "/negotiate", "params": self.params, "turn": 1, **request})
        return orjson.loads((await self.browser.send(kind, route, body))[1])

    async def call(self, kind: str, target: str, **request: Any) -> dict[str, Any]:
        body = callback_request(self.callbacks, target, {"path": "/negotiate", "params": self.params, **request})
        return orjson.loads((await self.browser.send(kind, "/_dash-update-component", body))[1])["response"]

    async def ask(self, name: str, job: str | None) -> dict[str, Any]:
        """The panel's state."""
        if "data-direct" in self.panels[name]:
            return (await self.post(name, "/draw", panel=name, job=job, cancel=False))["state"]
        reply = await self.call(name, name, turn=1, job=job, cancel=False)
        return next(each["data"] for each in reply.values() if "data" in each)

    async def arrive(self, mover: bool) -> None:
        head, _ = await self.browser.send("page", f"/r/{self.link}")
        query = re.findall(r"(?i)location: \S+\?(\S+)", head)[0]
        self.params |= dict(parse_qsl(query))
        if mover:  # has opened the editor, and works from the opening position
            self.params |= {"my_volume": "2.5", "package": "1"}
        _, page = await self.browser.send("page", f"/negotiate?{query}")
        for path in [*re.findall(r'(?:src|href)="(/[^"]+)"', page.decode()), "/_dash-layout"]:
            await self.browser.send("page", path)
        self.callbacks = orjson.loads((await self.browser.send("page", "/_dash-dependencies"))[1])
        parts = list(_shown((await self.call("page", "address", visit=1))["page"]["children"]))
        self.panels = {each["data-panel"]: each for each in parts if "data-panel" in each}
        self.revision = next(int(each["data-revision"]) for each in parts if "data-revision" in each)
        self.every = next(int(each["data-every"]) for each in parts if "data-every" in each) / 1000
        self.slider = next((each for each in parts if each.get("id") == "my_volume-slider"), {})
        self.wake = {name: asyncio.Event() for name in self.panels}
        self.redraw()

    def redraw(self, dragging: bool = False) -> None:
        for name, marks in self.panels.items():
            wait = MOVING if "data-first" in marks else 0 if "data-shared" in marks and not dragging else RESTING
            soon = time.monotonic() + wait
            self.due[name] = min(soon, self.due[name]) if wait < RESTING and self.wake[name].is_set() else soon
            self.wake[name].set()

    async def draw(self, name: str) -> None:
        await self.wake[name].wait()
        while (wait := self.due[name] - time.monotonic()) > 0:
            await asyncio.sleep(wait)
        job, began = None, time.monotonic()
        while True:
            self.wake[name].clear()
            state = await self.ask(name, job)
            if state["state"] == "ready":
                return self.tally.note("drawn", began)
            if state["state"] != "working":
                raise RuntimeError(f"{name}: {state}")
            job = state["job"]
            await asyncio.sleep(0 if self.wake[name].is_set() else POLLING)

    async def pulse(self) -> None:
        await asyncio.sleep(self.every)
        revision = orjson.loads((await self.browser.send("pulse", "/pulse", self.link.encode()))[1])["revision"]
        if revision is None or revision < self.revision:
            raise RuntimeError(f"The room went from revision {self.revision} to {revision}.")
        if revision != self.revision:
            self.revision = revision
            self.redraw()

    async def move(self, proposing: float) -> None:
        await asyncio.sleep(self.random.uniform(1, 3))
        step, start = float(self.slider["step"]), float(self.params.get("my_volume", 3))
        target = self.random.uniform(1, 20)
        for volume in np.linspace(start, target, round(DRAG / MOVING)):
            if (text := f"{step * round(volume / step):g}") != self.params.get("my_volume"):
                self.params["my_volume"] = text
                self.redraw(dragging=True)
            await asyncio.sleep(MOVING)
        if self.random.random() < proposing:
            comment = f"{self.number} at {time.monotonic()}"
            outcome = await self.post("proposing", "/act", action="propose", params=self.params | {"reason": comment})
            if outcome.get("message", "").startswith("Proposed as"):
                self.tally.confirmed.append((self.number, float(self.params["my_volume"]), comment))
            elif "says already" not in str(outcome):  # the slider is back where it was, or this was sent twice
                raise RuntimeError(f"proposing: {outcome}")
            self.redraw()

    async def keep(self, habit: Any, *arguments: Any) -> None:
        while len(self.tally.errors) < 1000:
            try:
                await habit(*arguments)
            except Exception as error:
                self.tally.errors.append(repr(error))

    async def attend(self, proposing: float | None) -> None:
        await asyncio.sleep(self.random.uniform(0, 0.8 * (self.tally.start - time.monotonic())))
        await self.arrive(proposing is not None)
        habits = [self.keep(self.pulse), *(self.keep(self.draw, name) for name in self.panels)]
        await asyncio.gather(*habits, *([] if proposing is None else [self.keep(self.move, proposing)]))


def hall_study(parties: int) -> Study:
    study = example("flat-brook")
    users = [Party(name=f"Party {n + 1}", volume=3 + n, priority=1 + n // 3) for n in range(parties)]
    return study.but(allocation=study.allocation.but(parties=users))


async def _meeting(
    server: Server, links: list[str], movers: int, seconds: float, arriving: float, proposing: float
) -> Tally:
    tally = Tally(start := time.monotonic() + arriving, start + seconds)
    people = [Person(number, link, server.port, tally) for number, link in enumerate(links)]
    tasks = [asyncio.create_task(person.attend(proposing if person.number < movers else None)) for person in people]
    await asyncio.sleep(arriving + seconds / 2)
    # The kill shows nothing unless a write came before it.
    while not (tally.confirmed or tally.errors) and time.monotonic() < tally.end + LOST:
        await asyncio.sleep(0.05)
    tally.memory["under load"] = server.memory()
    tally.killed = time.monotonic()
    os.kill(server.workers()[0], signal.SIGKILL)
    await asyncio.sleep(seconds / 2)
    for task in tasks:
        task.cancel()
    endings = await asyncio.gather(*tasks, return_exceptions=True)
    tally.errors += [repr(each) for each in endings if isinstance(each, Exception)]
    for person in people:
        person.browser.close()
    return tally


def meeting(people: int, movers: int, seconds: float, arriving: float, proposing: float) -> tuple[Tally, int]:
    """What happened, and how many confirmed proposals the database does not hold as they were confirmed."""
    with tempfile.TemporaryDirectory() as data:
        seats = open_room(Path(data), hall_study(movers))
        links = [seats[f"party-{n}"] for n in range(movers)] + [seats["facilitator"]]
        with Server(data, WEB_CONCURRENCY="2") as server:
            links += [seats["spectator"]] * (people - len(links))
            for _ in range(20):  # reaches both workers, and gives their pools time to start
                server.get("/healthz")
                time.sleep(arriving / 40)
            resting = server.memory()
            tally = asyncio.run(_meeting(server, links, movers, seconds, arriving, proposing))
            tally.memory["at rest"] = resting
        tally.errors += re.findall("Traceback", server.log.read_text())
        room = Services(Settings(Path(data))).rooms.open(seats["spectator"])
    made = {event.comment: room.as_made(event.proposal).allocation.parties for event in room.proposals}
    kept = [comment in made and made[comment][party].volume == volume for party, volume, comment in tally.confirmed]
    return tally, kept.count(False)


def run() -> None:
    tally, lost = meeting(PEOPLE, MOVERS, SECONDS, ARRIVING, PROPOSING)
    drawn = tally.times.pop("drawn")
    answers = [each for times in tally.times.values() for each in times]
    print(f"{PEOPLE} people, {MOVERS} moving sliders, {SECONDS:g} s, 2 workers: {len(answers):,} answers")
    report("95% of answers within", 1e3 * float(np.quantile(answers, 0.95)), "ms", 300)
    for kind, times in sorted(tally.times.items()):
        report(f"  {kind} ({len(times):,})", 1e3 * float(np.quantile(times, 0.95)), "ms")
    report("The slowest answer", 1e3 * max(answers), "ms")
    report("95% of panels drawn within, counting any answers of 'working'", 1e3 * float(np.quantile(drawn, 0.95)), "ms")
    report("Requests cut off by the kill, and sent again", tally.cut, "")
    for state, megabytes in sorted(tally.memory.items()):
        report(f"The server's memory {state}", megabytes, "MB")
    report("Errors", len(tally.errors), "", 0)
    report(f"Lost, of {len(tally.confirmed)} confirmed proposals", lost, "", 0)
    for error in sorted(set(tally.errors))[:5]:
        print(" ", error)
