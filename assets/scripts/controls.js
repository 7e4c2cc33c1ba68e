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

// New defaults from a room's package. A control that the visitor has changed keeps its text; the others follow.
export function follow(defaults) {
  for (const [name, text] of Object.entries(defaults)) {
    const field = fieldNamed(name);
    if (address.params[name] === text) delete address.params[name];
    if (!field) continue;
    if (!(name in address.params) && textOf(field) !== text) {
      write(field, text);
      moveSlider(field, text);
    }
    field.dataset.default = text;
  }
  writeAddress();
  updateLinks();
}
