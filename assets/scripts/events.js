// Turns what the visitor types, pastes and clicks into changes of controls, actions and moves to other pages.
import { act, say } from "./actions.js";
import { address, pinStudy, query, updateLinks, writeAddress } from "./address.js";
import { changed, set } from "./controls.js";
import { base, send } from "./dash.js";
import { all } from "./dom.js";
import { boxes, note, textOf } from "./fields.js";
import { watchGuesses } from "./guesses.js";
import { go, open } from "./navigation.js";
import { keepInView, wakePanels } from "./panels.js";
import { WAIT } from "./waits.js";
import { wayBack } from "./wayback.js";

let lastTouched = null;

function onInput({ target }) {
  const field = target.closest?.("[data-field]");
  if (!field || address.opened !== address.visit) return;
  const name = field.dataset.field;
  if (target.type === "range") return set({ [name]: target.value + (field.dataset.suffix ?? "") }, WAIT.moving, false);
  const text = textOf(field);
  if (field.dataset.switch) {
    const kept = { study: text, units: address.params.units, own: field.dataset.switch };
    if ([text, "-"].includes(kept.own)) delete kept.own;
    return go(address.path + "?" + new URLSearchParams(Object.entries(kept).filter(([, value]) => value)));
  }
  if (field.dataset.act) {
    const previous = address.params[name] ?? field.dataset.default;
    return act(field.dataset.act, field, { [name]: text, previous }, [], () => send(name, { value: previous }));
  }
  note(field, text);
  // Other controls depend on this one, so the page is laid out again.
  if (field.dataset.reopens) {
    pinStudy();
    writeAddress();
    return open();
  }
  if (!field.dataset.transient) changed(["text", "textarea"].includes(target.type) ? WAIT.typing : WAIT.moving);
}

// Within `data-kept`, fields live on the server. Dash needs a moment to write a text that was set for the visitor.
function saveEdit({ target }) {
  const save = target.closest?.("[data-kept]")?.querySelector("[data-saves]");
  if (save && !target.closest("[data-options], [data-act], [data-upload]")) setTimeout(() => save.isConnected && save.click(), 60);
}

// A row or column copied from a spreadsheet fills the months from the cell it is pasted into.
function onPaste(event) {
  const field = event.target.closest?.(".hp-months");
  const pasted = event.clipboardData.getData("text").trim().split(/[\t\r\n;]+/);
  if (!field || pasted.length < 2) return;
  event.preventDefault();
  const texts = textOf(field).split(";");
  texts.splice(boxes(field).indexOf(event.target), pasted.length, ...pasted);
  set({ [field.dataset.field]: texts.slice(0, 12).join(";") });
}

function onClick(event) {
  const target = event.target.closest?.("a[data-page], a[data-go], [data-set], [data-action], [data-copy], #menu");
  if (!target || address.opened === null) return;
  if (target.id === "menu") return target.setAttribute("aria-expanded", document.body.classList.toggle("hp-menu-open"));
  if (target.dataset.set) {
    set(JSON.parse(target.dataset.set));
    return saveEdit({ target });
  }
  if (target.dataset.action) {
    if (target.dataset.confirm && !confirm(target.dataset.confirm)) return;
    return act(target.dataset.action, target, JSON.parse(target.dataset.extra ?? "{}"));
  }
  if (target.dataset.copy) {
    const box = document.getElementById(target.dataset.copy);
    box.select();
    (navigator.clipboard?.writeText(box.value) ?? Promise.resolve(document.execCommand("copy"))).catch(() => {});
    return say(target, "Copied.");
  }
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  updateLinks();
  writeAddress();
  go(wayBack(target) ?? "/" + target.pathname.slice(base().length) + target.search + target.hash);
}

// A figure's `meta.adopt` says what a click writes into which fields: the point's "x", "y" or "customdata", or the
// nearest entry of a table with a row for each of `meta.y` and a column for each of `meta.x`.
export function clicked(click) {
  const point = click?.points?.[0];
  const graph = all(".js-plotly-plot").find((each) => each.matches(":hover")) ?? lastTouched?.closest(".js-plotly-plot");
  const { adopt, x, y } = (point && graph?.layout.meta) || {};
  if (!adopt) return;
  const nearest = (values, value) => values.reduce((best, each, i) => (Math.abs(each - value) < Math.abs(values[best] - value) ? i : best), 0);
  const read = (source) => (Array.isArray(source) ? source[nearest(y, point.y)][nearest(x, point.x)] : +point[source].toPrecision(4));
  const found = Object.entries(adopt).map(([name, source]) => [name, read(source)]);
  if (found.every(([, value]) => value !== null)) set(Object.fromEntries(found.map(([name, value]) => [name, String(value)])));
}

export function watchVisitor() {
  watchGuesses();
  document.addEventListener("input", onInput);
  document.addEventListener("change", saveEdit);
  document.addEventListener("paste", onPaste);
  document.addEventListener("click", onClick);
  document.addEventListener("toggle", wakePanels, true);
  document.addEventListener("pointerdown", (event) => (lastTouched = event.target), true);
  for (const name of ["wheel", "pointerdown", "keydown", "input"]) document.addEventListener(name, () => keepInView(null), true);
  window.addEventListener("popstate", () => {
    if (location.pathname + location.search !== base() + address.path.slice(1) + query()) open();
  });
}
