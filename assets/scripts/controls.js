// What follows when controls change: the address is rewritten and the panels are redrawn.
import { address, pinStudy, updateLinks, writeAddress, writeAddressSoon } from "./address.js";
import { all } from "./dom.js";
import { fieldNamed, moveSlider, note, textOf, write } from "./fields.js";
import { markGuesses } from "./guesses.js";
import { redrawAfter } from "./panels.js";
import { problems } from "./problems.js";
import { WAIT } from "./waits.js";

export function changed(wait, urgent = false) {
  pinStudy();
  markGuesses();
  problems.ofAction = [];
  updateLinks();
  writeAddressSoon();
  redrawAfter(wait, urgent);
}

export function set(texts, wait = WAIT.moving, urgent = true) {
  for (const [name, text] of Object.entries(texts)) {
    const field = fieldNamed(name);
    if (!field) {
      address.params[name] = text;
      for (const other of all("[data-replaces]")) if (other.dataset.replaces === name) delete address.params[other.dataset.field];
      continue;
    }
    write(field, text);
    note(field, text);
  }
  changed(wait, urgent);
}

const behind = new Set(); // fields whose control may not show their new default yet

// A write costs Dash time in proportion to the whole page, so a control that is folded away waits until it is opened.
export function catchUp() {
  for (const field of behind) {
    if (field.isConnected && field.closest("details:not([open])")) continue;
    behind.delete(field);
    const { field: name, default: text } = field.dataset;
    if (!field.isConnected || name in address.params || textOf(field) === text) continue;
    write(field, text);
    moveSlider(field, text);
  }
}

// Takes fields out of the address. Their new defaults are on their way, so their controls wait a moment.
export function drop(names) {
  for (const name of names) {
    delete address.params[name];
    if (fieldNamed(name)) behind.add(fieldNamed(name));
  }
  if (names.length) setTimeout(catchUp, WAIT.typing);
}

// New defaults from a room's package. A control that the visitor has changed keeps its text; the others follow.
export function follow(defaults) {
  const fields = new Map(all("[data-field]").map((field) => [field.dataset.field, field]));
  for (const [name, text] of Object.entries(defaults)) {
    const field = fields.get(name);
    if (address.params[name] === text) delete address.params[name];
    if (!field) continue;
    if (field.dataset.default !== text) field.dataset.default = text;
    behind.add(field);
  }
  catchUp();
  writeAddress();
  updateLinks();
}
