// Asks the server to draw each panel, and shows how that is going. The markup comes from dashboard/ui/blocks.py.
import { address, context } from "./address.js";
import { nodesOf, send, textPlace } from "./dash.js";
import { all, button } from "./dom.js";
import { problems, showProblems } from "./problems.js";
import { post, reasonOf } from "./requests.js";
import { WAIT } from "./waits.js";

const panels = new Map();
let turn = 0; // numbers the questions, so that a late answer is ignored
export let anchor = null;

export function findPanels() {
  for (const element of all("[data-panel]")) {
    const name = element.dataset.panel;
    if (panels.has(name)) continue;
    const panel = { name, element, first: !!element.dataset.first, shared: !!element.dataset.shared };
    panels.set(name, panel);
    schedule(panel, panel.first || panel.shared ? 0 : 60);
  }
}

export function forgetPanels() {
  panels.forEach((panel) => clearTimeout(panel.timer));
  panels.clear();
  problems.ofPanels.clear();
}

// A `shared` panel shows what a whole room sees. No slider changes that, but news and a tap may, and cannot wait.
export function redrawAfter(wait, urgent = false) {
  const rested = Math.max(wait, WAIT.resting);
  for (const panel of panels.values()) {
    clearTimeout(panel.resting);
    if (!panel.shared) schedule(panel, panel.first ? wait : rested);
    else if (urgent) schedule(panel, 0, true);
    else panel.resting = setTimeout(() => panels.get(panel.name) === panel && schedule(panel, 0, true), rested);
  }
}

export const redraw = () => redrawAfter(WAIT.moving, true);
export const wakePanels = () => panels.forEach((panel) => panel.asleep && schedule(panel, 0));

// Panels above an anchor grow as they are drawn, so keep to it until the visitor moves.
export function keepInView(element) {
  anchor = element;
  anchor?.scrollIntoView();
}

function schedule(panel, wait, quick = wait === WAIT.moving) {
  // A panel that is folded away waits until it is opened.
  panel.asleep = !!panel.element.closest("details:not([open])");
  if (panel.asleep) return void (panel.element.dataset.state = "ready");
  // While a slider moves, redraw as fast as answers come instead of waiting for it to stop.
  if (quick && panel.asking && panel.quick) return void (panel.again = true);
  clearTimeout(panel.timer);
  panel.element.dataset.state = panel.element.dataset.state === "working" ? "working" : "waiting";
  panel.turn = null;
  Object.assign(panel, { quick, asking: quick });
  if (quick && !wait) ask(panel);
  else panel.timer = setTimeout(() => ask(panel), wait);
}

function ask(panel, cancel = false) {
  clearTimeout(panel.timer);
  Object.assign(panel, { turn: ++turn, asking: true, again: false });
  const data = { path: address.path, params: context(), turn, job: panel.job, cancel };
  if (panel.element.dataset.direct) askDirectly(panel, data);
  else send({ panel: panel.name, part: "ask" }, { data });
  panel.timer = setTimeout(() => panelLost(panel.name), WAIT.lost);
}

// For a panel of plain HTML, with no figure and no notes.
async function askDirectly(panel, data) {
  const { response, reply } = await post("draw", { ...data, panel: panel.name });
  if (panels.get(panel.name) !== panel || data.turn !== panel.turn) return;
  if (!reply) return panelLost(panel.name, reasonOf(response));
  const text = JSON.stringify(reply.text);
  // Replacing a button with its twin would lose a tap on it.
  if (reply.state.state === "ready" && text !== panel.text) {
    panel.text = text;
    textPlace(panel.name).replaceChildren(...nodesOf(reply.text));
  }
  drawn(reply.state);
}

export function panelLost(name, reason = "The server is not answering.") {
  const panel = panels.get(name);
  if (!panel) return;
  panel.element.dataset.state = "stale";
  status(panel, `${reason} Trying again…`);
  clearTimeout(panel.timer);
  panel.asking = false;
  panel.timer = setTimeout(() => ask(panel), WAIT.retry);
}

function status(panel, text, label, press) {
  const line = panel.element.querySelector(".hp-status");
  line.replaceChildren(text);
  if (label) line.append(button(label, press));
  return line;
}

function showProgress(panel, share) {
  let bar = panel.element.querySelector(".hp-status progress");
  if (!bar) {
    bar = Object.assign(document.createElement("progress"), { max: 1, ariaLabel: "Progress" });
    status(panel, "Working…", "Cancel", () => ask(panel, true)).lastChild.before(bar);
  }
  bar.value = share;
}

export function drawn(reply) {
  const panel = panels.get(reply?.panel);
  if (!panel || reply.turn !== panel.turn) return;
  clearTimeout(panel.timer);
  Object.assign(panel, { asking: false, job: reply.job });
  problems.ofPanels.set(panel.name, reply.problems ?? []);
  const { element } = panel;
  if (reply.state === "ready") {
    status(panel, "");
    element.classList.add("hp-drawn");
    element.classList.toggle("hp-no-figure", !reply.figure);
    element.classList.toggle("hp-no-data", !reply.data);
  } else if (reply.state === "working") {
    showProgress(panel, reply.share);
    panel.timer = setTimeout(() => ask(panel), WAIT.polling);
  } else if (reply.state === "cancelled") {
    status(panel, "Cancelled.", "Start again", () => ask(panel));
  } else {
    const lead = element.classList.contains("hp-drawn") ? "Out of date. " : "";
    status(panel, lead + reply.problems.map((problem) => problem.message).join(" "));
  }
  showProblems();
  if (panel.again) return ask(panel);
  element.dataset.state = reply.state;
  anchor?.scrollIntoView();
}
