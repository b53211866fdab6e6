// The phones that are rung. Their addresses are secrets, so each is added or removed, and never shown.

import { button, buttons, card, h, quiet } from "./dom.js";
import { redraw } from "./faults.js";
import { form } from "./form.js";
import { known, whenever } from "./known.js";
import { t } from "./language.js";
import { tell } from "./outcome.js";
import { edit, press, save, wordsFor } from "./press.js";
import { askFirst } from "./question.js";

/** @param {number} index */
const nameOf = (index) => t("Phone {number}", { number: index + 1 });

/**
 * @param {{ scheme: string, is_known: boolean }} address
 * @param {number} index
 */
function row({ scheme, is_known: isKnown }, index) {
  const [name, { revision }] = [`${nameOf(index)} (${scheme})`, known.config];
  const remove = async () => {
    if (!(await askFirst(t("Stop ringing {name}?", { name }), t("Remove")))) return;
    save("edit", JSON.stringify({ do: "remove_phone", index }), { revision });
  };
  const trouble = !isKnown && h("small", { className: "trouble" }, t("This address cannot be rung."));
  const remover = button("✕", remove, { className: "small", "aria-label": `${t("Remove")}: ${name}` });
  return h("li", {}, h("span", {}, name, trouble), remover);
}

async function ring() {
  /** @type {{ rung?: boolean[], errors?: unknown }} */
  const { rung } = await press("ring", "", wordsFor(t("Test ring")));
  if (!rung) return;
  const names = rung.flatMap((wasRung, index) => (wasRung ? [] : nameOf(index))).join(", ");
  if (names) tell(t("Could not be rung: {names}. Check the address, and the network.", { names }), true);
  else tell(t("Sent. Each phone should ring now."));
}

export function phonesCard() {
  const [count, list] = [quiet(""), h("ul", { className: "rows" })];
  const ringer = button(t("Test ring"), ring);
  whenever(["config"], () => {
    const { phones, addresses, revision } = known.config;
    count.textContent = t("Phones set now: {count}. Their addresses are secret, and are not shown.", { count: phones });
    redraw(list, revision, () => addresses.map(row));
    ringer.hidden = !addresses.length;
  });
  const control = h("input", { spellcheck: false, autocapitalize: "off", autocomplete: "off" });
  const adding = form(
    [{ name: "alerts.notify", label: t("Another phone's Apprise address"), control }],
    () => edit({ do: "add_phone", address: control.value }),
    { words: t("Add the phone"), onSaved: () => adding.reset() },
  );
  return card(t("Phones to ring"), count, list, buttons(ringer), adding);
}
