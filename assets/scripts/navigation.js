// Moves from page to page without loading the document again, and takes up each page as it arrives.
import { address, context, pinStudy, readAddress, updateLinks, writeAddress } from "./address.js";
import { base, send } from "./dash.js";
import { all } from "./dom.js";
import { boxes, drafts, moveSlider, note, textOf, write } from "./fields.js";
import { markGuesses } from "./guesses.js";
import { hideNotice, showNotice } from "./notice.js";
import { anchor, findPanels, forgetPanels, keepInView } from "./panels.js";
import { problems } from "./problems.js";
import { listRooms } from "./roomlist.js";
import { WAIT } from "./waits.js";
import { showWayBack } from "./wayback.js";

let timer;
let carried = {}; // drafts that wait for their fields to arrive
let place = null; // the open folds and the element in view, for a page that is laid out again

export function open(typed = {}) {
  place = null;
  readAddress();
  forgetPanels();
  problems.ofAction = [];
  carried = { ...typed };
  document.body.classList.remove("hp-menu-open");
  document.body.classList.add("hp-leaving");
  askForPage();
}

const titleOf = (fold) => fold.querySelector("summary").textContent;

// The same page with other controls. What was typed, unfolded and in view stays so.
export function layOutAgain() {
  const inView = all("#page [id]").find((each) => each.offsetHeight && !each.closest("details:not([open])") && each.getBoundingClientRect().top >= 0);
  const folds = all("#page details[open]").map(titleOf);
  open(pageDrafts());
  place = { folds, id: anchor?.id ?? (scrollY > 0 && inView?.id) };
}

export function go(target, typed = {}) {
  if (target.split(/[?#]/)[0] !== address.path) window.scrollTo(0, 0);
  history.pushState(null, "", base() + target.slice(1));
  open(typed);
}

function askForPage() {
  clearTimeout(timer);
  send("address", { data: { path: address.path, params: context(), visit: ++address.visit } });
  timer = setTimeout(() => pageLost(address.visit, "The server is slow to answer.", WAIT.pageLost), WAIT.slow);
}

export function pageLost(visit, reason = "The server is not answering.", wait = WAIT.retry) {
  if (visit !== address.visit) return;
  showNotice("page", `${reason} The page will open as soon as it can.`);
  clearTimeout(timer);
  timer = setTimeout(askForPage, wait);
}

// What the visitor has typed for the page at the present address.
export const pageDrafts = () => ({ ...carried, ...(address.opened === address.visit ? drafts() : {}) });

function arrive(page) {
  address.opened = address.visit;
  clearTimeout(timer);
  hideNotice("page");
  document.title = `${page.dataset.title} · Headpond`;
  document.body.classList.remove("hp-leaving");
  document.querySelector(`nav a[data-page="${CSS.escape(address.path)}"]`)?.scrollIntoView({ block: "nearest" });
  if (address.visit > 1) document.getElementById("page").focus({ preventScroll: true });
  for (const fold of place ? all("#page details") : []) fold.open = place.folds.includes(titleOf(fold));
  keepInView(document.getElementById(place ? place.id : location.hash.slice(1)));
  pinStudy();
}

function takeUp(field) {
  const name = field.dataset.field;
  field.seen = true;
  if (field.dataset.default === undefined) note(field, textOf(field));
  else moveSlider(field, textOf(field) ?? "");
  if (name in carried) write(field, carried[name]);
  delete carried[name];
}

function onPageChange() {
  const page = document.querySelector("[data-visit]");
  if (page?.dataset.visit !== String(address.visit)) return;
  // Controls and panels can arrive after the page, and panels can bring links of their own.
  const fresh = all("[data-field]").filter((field) => !field.seen && boxes(field).length);
  fresh.forEach(takeUp);
  if (address.opened !== address.visit) arrive(page);
  if (fresh.length) writeAddress();
  markGuesses();
  findPanels();
  showWayBack();
  listRooms();
  updateLinks();
}

// Opens the first page once Dash has drawn the frame.
export function watchPages(typed = {}) {
  carried = typed;
  const ours = (change) => !change.target.closest?.(".js-plotly-plot, .hp-status, .hp-message, .hp-notice");
  new MutationObserver((changes) => {
    if (!address.visit && document.querySelector(".hp-frame")) open(carried);
    if (changes.some(ours)) onPageChange();
  }).observe(document.body, { childList: true, subtree: true });
}
