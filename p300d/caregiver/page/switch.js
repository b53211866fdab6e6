// The switch and touch in the form under Settings: their settings, the wireless button, and a live test.

import { settingsIn } from "./declared.js";
import { button, buttons, h, quiet, select } from "./dom.js";
import { ask, known, whenever } from "./known.js";
import { locale, t } from "./language.js";
import { say } from "./practice.js";

/** @typedef {{ name: string, topic: string, inputs: string[], can_hold: boolean }} Announced */

/**
 * Whatever is chosen or saved stays on offer, since a button need not announce itself.
 * @param {HTMLSelectElement} list
 * @param {string} saved
 * @param {string[][]} announced each value with its words
 * @param {string} none the words for no value
 */
function offer(list, saved, announced, none) {
  const chosen = list.value;
  const words = new Map([[saved, saved], [chosen, chosen], ...announced].map(([value, name]) => [value, name]));
  words.delete("");
  list.replaceChildren(new Option(none, ""), ...[...words].map(([value, name]) => new Option(name, value)));
  list.value = chosen;
}

/** Gives the lists for the wireless button and its keys, and what to put below them. */
function wirelessPicker() {
  /** @type {Announced[]} */
  let found = [];
  const [topic, first, second] = [select([]), select([]), select([])];
  const note = h("p", { id: "switches-found", className: "quiet", role: "status" });
  const draw = () => {
    const saved = known.config.settings;
    const names = found.map((each) => [each.topic, each.can_hold ? each.name : `${each.name} (${t("cannot call")})`]);
    offer(topic, saved["switch.topic"], names, "–");
    const keys = found.find((each) => each.topic === topic.value)?.inputs.map((name) => [name, name]) ?? [];
    offer(first, saved["switch.input"], keys, t("Any key"));
    offer(second, saved["switch.second_input"], keys, "–");
  };
  whenever(["config"], draw);
  topic.onchange = () => {
    first.value = second.value = ""; // Those were keys of another device.
    draw();
  };
  const find = async () => {
    say(note, t("Looking for devices…"));
    found = (await ask("devices"))?.switches ?? [];
    draw();
    say(
      note,
      found.length ? "" : t("No device has announced itself. Ask the technician to connect the home's devices."),
    );
  };
  return {
    controls: { "switch.topic": topic, "switch.input": first, "switch.second_input": second },
    below: [buttons(button(t("Look for a wireless button"), find, { id: "find-switches" })), note],
  };
}

/** Only a press or a hold that comes while this page is open counts as a test. */
function liveTest() {
  const [press, hold, pace] = ["switch-test", "hold-test", "switch-pace"].map((id) => h("p", { id, role: "status" }));
  /** @type {{ presses: number, holds: number } | null} */
  let before = null;
  whenever(["status"], () => {
    const now = known.status?.switch;
    for (const line of [press, hold, pace]) line.hidden = !now;
    if (!now) return;
    const { down, presses, holds = 0, can_hold: canHold, step_s: stepS } = now;
    if (!before || presses < before.presses || holds < before.holds) before = { presses, holds }; // A restart counts anew.
    const counted = t("Presses counted: {presses}", { presses: presses - before.presses });
    const pressed = presses > before.presses ? `${t("A press has come.")} ${counted}` : t("Press the switch once.");
    say(press, down ? t("The switch is down.") : pressed);
    const held = holds > before.holds ? t("A hold has come.") : t("Hold the switch too. That really calls for help.");
    const cannot = t("This button cannot tell of a hold, so it cannot call for help in a pause. Use another.");
    say(hold, canHold === false ? cannot : held);
    hold.classList.toggle("trouble", canHold === false);
    const seconds = stepS?.toLocaleString(locale, { maximumFractionDigits: 1 });
    say(
      pace,
      stepS && known.config.settings["switch.scan"] === "auto"
        ? t("The ring steps every {seconds} s.", { seconds })
        : "",
    );
  });
  return [quiet(t("To test the switch without choosing anything, pause first.")), press, hold, pace];
}

/** For the form under Settings. */
export function switchParts() {
  const { controls, below } = wirelessPicker();
  const noAlarm = quiet(t("A lost brain signal raises no alarm if they have used one of these in the last day."));
  return [h("h3", {}, t("A switch or a touch")), noAlarm, ...settingsIn("hands", controls), ...below, ...liveTest()];
}
