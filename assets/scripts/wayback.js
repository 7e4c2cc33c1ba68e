// Keeps a tab's way back to its room. The room's link is a secret, so no other page's address or links hold it.
import { address, onProjector, query } from "./address.js";
import { base } from "./dash.js";
import { button } from "./dom.js";
import { known } from "./remember.js";
import { goneOf } from "./roomlist.js";

const KEY = `headpond-room ${base()}`;

// A link from a room that is opened in a new tab names the room's study, and nothing else of it.
function openedFrom() {
  const params = new URLSearchParams(location.search);
  const found = params.has("study") && !params.has("room") && known("rooms").find((each) => each.study === params.get("study"));
  if (!found) return null;
  const token = found.address.slice("r/".length);
  const kept = { room: token, study: found.study, ...(params.has("units") && { units: params.get("units") }) };
  return { token, name: found.name, query: "?" + new URLSearchParams(kept) };
}

function stored() {
  try {
    if (sessionStorage.getItem(KEY) === null) sessionStorage.setItem(KEY, JSON.stringify(openedFrom()));
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}

let room = stored(); // its token, its name with the seat's, and the query that it was last seen with
let shownOn = null; // the visit for which the bar was drawn

function keep(now) {
  if (JSON.stringify(now) === JSON.stringify(room)) return;
  room = now;
  try {
    sessionStorage.setItem(KEY, JSON.stringify(room));
  } catch {
    // The way back then lasts until the page is reloaded.
  }
}

const bar = (...parts) => document.getElementById("way-back").replaceChildren(...parts);
const words = (text) => Object.assign(document.createElement("p"), { textContent: text });

// Notes the room on screen, with whatever its visitor is trying out.
function noteRoom() {
  const token = document.querySelector("[data-room]")?.dataset.room;
  if (!token || token !== address.params.room || onProjector()) return;
  const name = document.querySelector("[data-remember][data-list=rooms]")?.dataset.name ?? "your room";
  keep({ token, name, query: query() });
}

// Where a click on a link leads instead of its own address, if that is to the room.
export function wayBack(link) {
  noteRoom();
  const leadsBack = link.dataset.page === "/negotiate" && link.closest("nav, .hp-jobs, #way-back");
  return room && leadsBack ? "/negotiate" + room.query : null;
}

function leave() {
  keep(null);
  bar();
  document.getElementById("page").focus({ preventScroll: true });
}

export async function showWayBack() {
  noteRoom();
  if (shownOn === address.visit) return;
  shownOn = address.visit;
  if (!room || document.querySelector("[data-room]")) return bar();
  const { token, name } = room;
  const back = Object.assign(document.createElement("a"), { className: "btn btn-primary", textContent: `Back to ${name}` });
  back.dataset.page = "/negotiate";
  bar(words("The figures on this page are not the room's."), back, button("Leave the room", leave));
  if (!(await goneOf([token])).length || room?.token !== token) return;
  keep(null);
  // The page at a dead link explains itself.
  if (address.params.room) return bar();
  bar(words(`Your link to ${name} no longer works. It was replaced, or the room was deleted.`), button("Close", leave));
}
