// Remembers, in this browser only, the saved studies, cameras and rooms that were opened here. The server lists them to nobody.
import { onProjector } from "./address.js";
import { base } from "./dash.js";

export function known(list) {
  try {
    return JSON.parse(localStorage.getItem(`headpond-${list}`)) ?? [];
  } catch {
    return [];
  }
}

function keep(list, entries) {
  try {
    localStorage.setItem(`headpond-${list}`, JSON.stringify(entries.slice(0, 50)));
  } catch {
    // Private windows may refuse; the links still work.
  }
}

export const forget = (list, address) => keep(list, known(list).filter((each) => each.address !== address));

function show(place) {
  const list = place.dataset.remembered;
  const lines = known(list).map(({ address, name }) => {
    const line = document.createElement("p");
    const link = Object.assign(document.createElement("a"), { href: base() + address, textContent: name });
    const drop = Object.assign(document.createElement("button"), { className: "btn btn-sm btn-link", textContent: "Forget" });
    drop.onclick = () => {
      forget(list, address);
      show(place);
    };
    line.append(link, drop);
    return line;
  });
  place.replaceChildren(...(lines.length ? lines : ["None yet."]));
}

export function watchRemembered() {
  new MutationObserver(() => {
    for (const note of document.querySelectorAll("[data-remember]")) {
      if (note.seen) continue;
      note.seen = true;
      const { remember: address, name, list, study } = note.dataset;
      if (list === "rooms" && onProjector()) continue;
      const others = known(list).filter((each) => each.address !== address);
      keep(list, [{ address, name, study }, ...others]);
    }
    document.querySelectorAll("[data-remembered]:empty").forEach(show);
  }).observe(document.body, { childList: true, subtree: true });
}
