// Runs what a button or an upload asks for, one at a time, and shows the outcome beside it.
import { address, context } from "./address.js";
import { drop, set } from "./controls.js";
import { all } from "./dom.js";
import { drafts, fieldNamed, textOf } from "./fields.js";
import { go } from "./navigation.js";
import { hideNotice } from "./notice.js";
import { askPassword } from "./password.js";
import { problems, showProblems } from "./problems.js";
import { NOT_DONE, UNSURE } from "./reload.js";
import { otherRelease, post } from "./requests.js";
import { WAIT } from "./waits.js";

let turn = 0;
let acting = null;
let failure = null; // of the last action, if it never had an outcome

export const isActing = () => acting !== null;

// What the visitor must still be told if the page is reloaded now.
export const unfinished = () => (acting ? UNSURE : failure?.visit === address.visit ? failure.message : undefined);

export function say(origin, text, wrong = false) {
  const slot = origin.closest(".hp-action, .hp-field")?.querySelector(".hp-message");
  if (!slot) return;
  slot.textContent = text;
  slot.classList.toggle("hp-error", wrong);
}

// Edits on their way into the fields. Within `data-kept`, a hidden `data-saves` button then takes them to the server.
export const edits = { pending: 0 };
const saves = (origin) => origin.matches("[data-saves]");

// A save waits for any action, and any action for the edits before it, so that none is lost or refused.
const mustWait = (origin) => (saves(origin) ? isActing() : edits.pending > 0 || (isActing() && saves(acting.origin)));

export function act(action, origin, extra = {}, files = [], undo = () => {}) {
  if (mustWait(origin)) {
    const { visit } = address;
    return setTimeout(() => visit === address.visit && act(action, origin, extra, files, undo), WAIT.turn);
  }
  if (acting) return acting.origin === origin || say(origin, "Still busy with the last request. Try again in a moment.", true);
  const shown = Object.fromEntries(all("[data-param]").map((each) => [each.dataset.param, each.dataset.value]));
  const typed = Object.fromEntries(all("[data-transient], [data-kept] [data-field]").map((field) => [field.dataset.field, textOf(field)]));
  const request = { path: address.path, action, params: { ...context(), ...shown, ...typed, ...extra }, files, turn: ++turn };
  const timer = setTimeout(() => actionLost(request.turn), WAIT.actionLost);
  acting = { request, origin, undo, timer, visit: address.visit };
  failure = null;
  hideNotice("action");
  document.body.classList.add("hp-acting");
  say(origin, "Working…");
  ask(acting);
}

// An action is never sent again unasked, since it may have been done.
function actionLost(asked, message = UNSURE) {
  if (asked !== acting?.request.turn) return;
  failure = { message, visit: acting.visit };
  finish({ problems: [{ field: "", message }] });
}

async function ask(mine) {
  const { response, reply } = await post("act", mine.request);
  if (response?.status === 413) return actionLost(mine.request.turn, "That is too much to paste. Upload it as a file.");
  if (!reply) return actionLost(mine.request.turn, otherRelease(response) ? NOT_DONE : undefined);
  const unlocked = acting === mine && reply.locked && (await askPassword());
  if (acting !== mine) return;
  if (unlocked) ask(mine);
  else finish(reply);
}

function finish(outcome) {
  const { origin, undo, timer, visit } = acting;
  acting = null;
  clearTimeout(timer);
  document.body.classList.remove("hp-acting");
  if (visit !== address.visit) return;
  // Typed words and pasted text outlive a change of units.
  if (outcome.go) return go(outcome.go, origin.matches("[data-field]") ? drafts("[data-transient]:is([data-words], :has(textarea))") : {});
  if (outcome.problems) {
    undo();
    problems.ofAction = outcome.problems;
    showProblems();
    const unplaced = outcome.problems.filter((problem) => !fieldNamed(problem.field)?.closest(".hp-card")?.contains(origin));
    return say(origin, unplaced.map((problem) => problem.message).join(" "), true);
  }
  say(origin, outcome.message);
  drop(outcome.dropped);
  set(outcome.fields ?? {});
  showProblems();
}
