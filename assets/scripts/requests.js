// Posts to the routes that go round Dash, in dashboard/ui/callbacks.py.
import { base } from "./dash.js";
import { RELEASE_HEADER } from "./reload.js";

export const otherRelease = (response) => response?.status === 409 && response.headers.has(RELEASE_HEADER);

// Gives the answer as `reply`. After a failure there is none, and a `response` only if the server made one.
export async function post(route, data) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(data) };
  try {
    const response = await fetch(base() + route, options);
    return { response, reply: response.ok ? await response.json() : null };
  } catch {
    return {};
  }
}

// Why a request failed, where there is more to say than that the server is not answering.
export const reasonOf = (response) => (otherRelease(response) ? "Headpond is being updated." : undefined);
