// Marks requests with the page's release, and decides what follows when one fails. Dash itself would just drop it.
// dashboard/server/release.py is the other half.
import { isActing, unfinished } from "./actions.js";
import { address, writeAddress } from "./address.js";
import { inputOf } from "./dash.js";
import { pageDrafts, pageLost } from "./navigation.js";
import { noticeOn } from "./notice.js";
import { panelLost } from "./panels.js";
import { RELEASE, RELEASE_HEADER, reloadSoon } from "./reload.js";
import { otherRelease, reasonOf } from "./requests.js";
import { isUploading } from "./upload.js";

// The requests whose form can change between releases.
const MARKED = /\/(_dash-(layout|dependencies|update-component)|pulse|draw|act)(\?|$)/;
const TRIES = 4;
const fetchPlain = window.fetch;

function held() {
  if (address.visit) writeAddress();
  return { drafts: pageDrafts(), message: unfinished() ?? noticeOn("action") };
}

function failed(input, response) {
  if (otherRelease(response)) reloadSoon(() => isActing() || isUploading(), held);
  if (input?.id === "address") pageLost(input.value.visit, reasonOf(response));
  else if (input) panelLost(input.id.panel, reasonOf(response));
}

async function fetchMarked(url, options) {
  const headers = new Headers(options?.headers);
  headers.set(RELEASE_HEADER, RELEASE);
  let response;
  try {
    // Another release does nothing with a request, so it is safe to repeat, and a proxy may pass it to ours next time.
    for (let tries = 0; tries < TRIES; tries++) {
      response = await fetchPlain(url, { ...options, headers });
      if (!otherRelease(response)) break;
    }
  } catch (error) {
    failed(inputOf(url, options));
    throw error;
  }
  if (response.status >= 400) failed(inputOf(url, options), response);
  return response;
}

export function watchRequests() {
  window.fetch = (url, options) => (MARKED.test(url) ? fetchMarked(String(url), options) : fetchPlain(url, options));
}
