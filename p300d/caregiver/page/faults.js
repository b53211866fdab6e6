// What is wrong, in a caregiver's words.

import { button, buttons, h } from "./dom.js";
import { known } from "./known.js";
import { explain, language, t } from "./language.js";
import { control } from "./press.js";

/**
 * Draws again only if `what` has changed, so that what was opened or focused stays so.
 * @param {HTMLElement} holder
 * @param {unknown} what
 * @param {() => any[]} parts
 */
export function redraw(holder, what, parts) {
  if (holder.dataset.drawn === JSON.stringify(what)) return;
  holder.dataset.drawn = JSON.stringify(what);
  holder.replaceChildren(...parts().filter(Boolean));
}

export function whyNoGo() {
  const why = known.about?.codes.choose_why;
  return why ? `${t("Go is not in use just now.")} ${explain(why)}` : "";
}

/**
 * @param {HTMLElement} list
 * @param {{ afterFirst?: boolean }} options where the heading already says the gravest
 */
export function drawFaults(list, { afterFirst = false } = {}) {
  /** @type {[string, import("./known.js").Told][]} */
  const faults = Object.entries(known.about?.codes.faults ?? {});
  const seen = () => buttons(button(t("I have seen this"), () => control("dismiss", t("I have seen this"))));
  const details = () => {
    const own = faults.map(([, { words }]) => h("p", { lang: "en", className: "quiet" }, words));
    return h("li", {}, h("details", {}, h("summary", {}, t("For the technician")), ...own));
  };
  redraw(list, [faults, afterFirst, whyNoGo()], () => [
    ...faults.slice(afterFirst ? 1 : 0).map(([source, told]) => {
      const which = source === "lost" && language === "en" && h("p", {}, told.words);
      return h("li", {}, explain(told), which, source === "lost" && seen());
    }),
    whyNoGo() && h("li", {}, whyNoGo()),
    faults.length && details(),
  ]);
}
