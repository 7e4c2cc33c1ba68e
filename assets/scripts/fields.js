// Reads and writes one field's control. The markup comes from dashboard/ui/controls.py.
import { address } from "./address.js";
import { send } from "./dash.js";
import { all } from "./dom.js";

export const fieldNamed = (name) => document.querySelector(`[data-field="${CSS.escape(name)}"]`) ?? undefined;
export const boxes = (field) => all("input:not([type=range]), select, textarea", field);

export function textOf(field) {
  if (field.dataset.options) return JSON.parse(field.dataset.options)[boxes(field).findIndex((box) => box.checked)];
  return boxes(field).map((box) => box.value).join(";");
}

export const textNamed = (name) => (fieldNamed(name) && textOf(fieldNamed(name))) ?? "";

export function write(field, text) {
  const cells = field.dataset.options ? [{ id: field.dataset.field }] : boxes(field);
  cells.forEach((cell, i) => send(cell.id, { value: cells.length > 1 ? text.split(";")[i] : text }));
}

// Only for the thumb's place: the server alone decides what a text means.
function roughly(text) {
  const plain = text.trim().replace(/(\d)[\s'’](?=\d{3}\b)/g, "$1");
  if (/^-?[1-9]\d{0,2}(\.\d{3}){2,}/.test(plain)) return Number.parseFloat(plain.replaceAll(".", "").replace(",", "."));
  const grouped = /^-?[1-9]\d{0,2}(,\d{3})+(?!\d)/.test(plain);
  return Number.parseFloat(grouped ? plain.replaceAll(",", "") : plain.replace(",", "."));
}

export function moveSlider(field, text) {
  const slider = field.querySelector("[type=range]");
  if (!slider || slider === document.activeElement) return;
  // A number with a unit of its own, such as "9 maf", is on another scale than the slider.
  if (/\d\s*[a-df-z]/i.test(text)) return;
  let value = roughly(text);
  if (field.dataset.suffix && !text.includes("%")) value *= 100 / roughly(textNamed("capacity") || field.dataset.capacity || "");
  if (Number.isFinite(value)) send(slider.id, { value });
}

// A guessed full level is not worth holding. Nor is one that comes of a typed capacity and a guessed dead level.
const isKnown = (held, by) => held?.dataset.guess !== "open" && !(by.dataset.guess === "open" && held?.dataset.replaces in address.params);

// Puts a field's text into the address's parameters.
export function note(field, text) {
  moveSlider(field, text);
  if (field.dataset.transient) return;
  // Capacity and full level set each other, so the address holds only the one that was set last.
  if (field.dataset.replaces) delete address.params[field.dataset.replaces];
  // A storage and a level say the same thing, so typing one empties the other.
  if (field.dataset.clears && text) {
    write(fieldNamed(field.dataset.clears), "");
    delete address.params[field.dataset.clears];
  }
  for (const name of field.dataset.holds?.split(" ") ?? []) if (isKnown(fieldNamed(name), field)) address.params[name] ??= textNamed(name);
  // Typing a guessed value as it stands confirms it, so that stays in the address.
  if (text === field.dataset.default && !field.dataset.said) delete address.params[field.dataset.field];
  else address.params[field.dataset.field] = text;
}

// What was typed into the fields that the address does not hold, by name.
export function drafts(selector = "[data-transient]") {
  const changed = all(selector).filter((field) => textOf(field) !== field.dataset.default);
  return Object.fromEntries(changed.map((field) => [field.dataset.field, textOf(field)]));
}
