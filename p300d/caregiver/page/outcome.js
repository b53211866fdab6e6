// The lines at the foot of the page, which say what came of each press.

import { button, byId, h } from "./dom.js";
import { t } from "./language.js";

const SHOWN_MS = 6000;

/** @typedef {"waiting" | "unanswered" | "done" | "failed"} Phase */

let lines = 0;

/**
 * A new line, in the place of those that have ended. A failure stays until it is closed, or another press is made.
 * @param {boolean} isAside it comes of no press
 * @returns {(phase: Phase, words: string) => void}
 */
export function newLine(isAside = false) {
  for (const ended of document.querySelectorAll(isAside ? ".line.done" : ".line.done, .line.failed")) ended.remove();
  const line = h("div", { id: `line-${++lines}` });
  return (phase, words) => {
    const close = button("✕", () => line.remove(), { className: "small", "aria-label": t("Close") });
    line.className = `line ${phase}`;
    line.replaceChildren(h("p", {}, words), ...(phase === "failed" ? [close] : []));
    if (!line.isConnected) byId("outcome")?.append(line);
    if (phase === "done") setTimeout(() => line.remove(), SHOWN_MS);
  };
}

/** @param {string} words */
export const tell = (words, isTrouble = false, isAside = false) =>
  newLine(isAside)(isTrouble ? "failed" : "done", words);
