// Whether the person can call for help, and how. Every sentence that says so follows from the status's `can_call`.

import { byId } from "./dom.js";
import { t } from "./language.js";

/** @typedef {{ can_call: string[], state: string, hand_test: string | null, switch?: { can_hold: boolean } | null } | null} Status null without a daemon */

/** @param {Status} status */
export function inAPause(status) {
  const ways = status?.can_call ?? [];
  if (!status) return t("It is not known whether the person can call for help.");
  const canHold = status.switch?.can_hold !== false;
  if (ways.includes("switch") && canHold) return t("Holding the switch still calls for help.");
  return ways.includes("touch") ? t("A touch still calls for help.") : t("The person cannot call for help.");
}

/** @param {Status} status */
export function drawReach(status) {
  /** @type {Record<string, string>} */
  const names = { eeg: t("the cap"), switch: t("the switch"), touch: t("a touch") };
  /** @type {Record<string, string>} */
  const tests = {
    asked: t("Before you leave, have the person press or touch once, as a test."),
    passed: t("The test press worked."),
  };
  const isSwitchMute = status?.state === "paused" && status.switch?.can_hold === false; // Only a hold calls in a pause.
  const working = (status?.can_call ?? []).filter((way) => !(way === "switch" && isSwitchMute));
  const ways = working.map((way) => names[way]).join(", ");
  write("pause-warning", `${t("Paused.")} ${inAPause(status)}`);
  write("can-call", ways ? t("The person can call for help with: {ways}", { ways }) : inAPause(status));
  write("test-press", tests[status?.hand_test ?? ""] ?? "");
  byId("test-press")?.classList.toggle("trouble", status?.hand_test === "asked");
}

/**
 * Only on a change, or a screen reader would say it again.
 * @param {string} id
 * @param {string} words
 */
function write(id, words) {
  const line = /** @type {HTMLElement} */ (byId(id));
  if (line.textContent !== words) line.textContent = words;
  line.hidden = !words;
}
