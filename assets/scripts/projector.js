// Sizes the projector's view of a package so that all of it is on the wall, in the largest type that allows.
import { onProjector } from "./address.js";

const STEPS = 6; // of halving the range of sizes
const [SMALLEST, LARGEST] = [0.3, 1.15]; // of the usual size

function fit() {
  const screen = document.querySelector(".hp-screen");
  if (!screen?.querySelector(".hp-lines") || screen.querySelector(".hp-rehearsal")) return;
  const page = document.documentElement;
  let [low, high] = [SMALLEST, LARGEST];
  for (let step = 0; step < STEPS; step++) {
    const scale = (low + high) / 2;
    screen.style.setProperty("--scale", scale);
    if (page.scrollHeight > innerHeight || page.scrollWidth > innerWidth) high = scale;
    else low = scale;
  }
  screen.style.setProperty("--scale", low);
}

export function watchProjector() {
  let frame;
  const soon = () => {
    cancelAnimationFrame(frame);
    if (onProjector()) frame = requestAnimationFrame(fit);
  };
  new MutationObserver(soon).observe(document.body, { childList: true, subtree: true });
  addEventListener("resize", soon);
}
