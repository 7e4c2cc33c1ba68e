// In a room, keeps asking the server whether anything has happened. Nothing that was typed is overwritten.
import { address } from "./address.js";
import { catchUp, follow } from "./controls.js";
import { base } from "./dash.js";
import { fieldNamed } from "./fields.js";
import { layOutAgain, open } from "./navigation.js";
import { keepInView, redraw } from "./panels.js";

const IDLE = 500; // ms between looks for a room, and between tries without a connection
const HIGHLIGHT = 4000; // ms for which the name of a proposal stands out when it takes another's place

// Returns the ms until the next one.
async function beat() {
  const room = document.querySelector("[data-room]");
  if (!room) return IDLE;
  try {
    const response = await fetch(base() + "pulse", { method: "POST", body: room.dataset.room, signal: AbortSignal.timeout(5000) });
    const { revision, present, scene } = await response.json();
    if (revision === null) {
      open();
      return IDLE;
    }
    room.classList.remove("hp-disconnected");
    for (const seat of room.querySelectorAll("[data-seat]")) seat.classList.toggle("hp-here", present.includes(seat.dataset.seat));
    const shown = room.matches(".hp-screen") ? JSON.stringify(scene) : "";
    if (String(revision) !== (room.revision ?? room.dataset.revision) || shown !== (room.scene ?? "")) redraw();
    Object.assign(room, { revision: String(revision), scene: shown });
    return Number(room.dataset.every);
  } catch {
    room.classList.add("hp-disconnected");
    return Math.max(IDLE, Number(room.dataset.every));
  }
}

// A party that has joined, or a package with more stages or payments than there are boxes, needs a new layout.
function outgrown(room) {
  const parties = room.querySelector("[data-parties]")?.dataset.parties ?? room.dataset.seated;
  const needed = room.querySelector("[data-needs]")?.dataset.needs.split(" ").filter(Boolean) ?? [];
  return Number(parties) > Number(room.dataset.seated) || !needed.every(fieldNamed);
}

// The row of packages scrolls sideways on a phone.
function showChosenPackage() {
  const chosen = document.querySelector(".hp-packages [aria-pressed=true]");
  if (!chosen || chosen.seen) return;
  chosen.seen = true;
  if (chosen.previousSibling) chosen.parentNode.scrollLeft = chosen.offsetLeft - chosen.parentNode.offsetLeft - 40;
}

export function watchRoom() {
  let seen;
  new MutationObserver(() => {
    const room = document.querySelector("[data-room]");
    if (room && !room.outgrown && outgrown(room)) {
      room.outgrown = true;
      return layOutAgain();
    }
    showChosenPackage();
    const ballot = document.querySelector("[data-defaults]");
    if (!ballot || ballot.dataset.value + ballot.dataset.defaults === seen) return;
    const news = seen !== undefined;
    const swapped = news && !seen.startsWith(ballot.dataset.value + "{");
    seen = ballot.dataset.value + ballot.dataset.defaults;
    if (swapped) {
      ballot.classList.add("hp-swapped");
      setTimeout(() => ballot.classList.remove("hp-swapped"), HIGHLIGHT);
    }
    follow(JSON.parse(ballot.dataset.defaults));
    // When a new proposal arrives, nobody can answer it with a tap that was meant for the last one.
    for (const button of news ? document.querySelectorAll("[data-action=accept], [data-action=object_to]") : []) {
      button.disabled = true;
      setTimeout(() => (button.disabled = false), 1500);
    }
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-value", "data-parties", "data-needs"] });

  document.addEventListener("toggle", catchUp, true);

  // Whoever works on a package, or types an answer to an offer, stays on it, when somebody else proposes another.
  const stay = () => (address.params.package ||= document.querySelector("[data-package]")?.dataset.package ?? "");
  const holds = (target) => target.closest("#yours") || (target.closest(".hp-answering") && document.querySelector("[data-offer]"));
  document.addEventListener("input", ({ target }) => holds(target) && stay(), true);
  document.addEventListener(
    "click",
    (event) => {
      const place = document.getElementById(event.target.closest?.("[data-unfold]")?.dataset.unfold);
      if (!place) return;
      event.preventDefault();
      stay();
      place.querySelector("details").open = true;
      keepInView(event.target.closest("[data-set]") ? place.querySelector("[data-panel]") : place);
    },
    true,
  );

  (async function loop() {
    setTimeout(loop, await beat());
  })();
}
