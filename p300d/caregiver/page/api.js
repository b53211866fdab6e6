// Asks the daemon, and keeps what it last said of the config.

import { byId } from "./dom.js";
import { t } from "./language.js";

export const token = new URLSearchParams(location.search).get("token");
export const known = { config: null };

/** The answer, or `{ errors }`. With a `body` it is a POST. */
export async function ask(task, body) {
  const query = new URLSearchParams({ token, revision: known.config ? known.config.revision : "" });
  try {
    const response = await fetch(`api/${task}?${query}`, body === undefined ? {} : { method: "POST", body });
    const answer = await response.json();
    if (answer.menus) known.config = answer;
    if (response.status === 409) await ask("config");
    return response.status === 409 ? { ...answer, isStale: true } : answer;
  } catch (unanswered) {
    return { errors: [{ field: "", words: t("p300d did not answer. Try again.") }] };
  }
}

export function tell(words, isTrouble = false) {
  Object.assign(byId("outcome"), { textContent: words, className: isTrouble ? "trouble" : "" });
  byId("undo").hidden = !(known.config && known.config.can_undo);
}

/** Each beside its field, where the page has that field. */
export function showErrors(errors) {
  const elsewhere = errors.filter(({ field }) => !byId(`error-${field}`));
  for (const { field, words } of errors.filter((error) => !elsewhere.includes(error)).reverse()) {
    byId(`error-${field}`).textContent = words;
    byId(`field-${field}`).setAttribute("aria-invalid", "true");
    byId(`field-${field}`).focus();
  }
  tell([t("Not saved."), ...elsewhere.map(({ words }) => t(words))].join(" "), true);
}

let isSaving = false;

/** The answer if it was saved, or else null. A tap during another save is dropped: it was meant for the old config. */
export async function save(task, body, done = t("Saved.")) {
  if (isSaving) return null;
  for (const invalid of document.querySelectorAll("[aria-invalid]")) {
    invalid.removeAttribute("aria-invalid");
    byId(`error-${invalid.name}`).textContent = "";
  }
  tell(t("Saving…"));
  isSaving = true;
  const answer = await ask(task, body);
  isSaving = false;
  if (answer.isStale) dispatchEvent(new Event("stale"));
  if (answer.errors) showErrors(answer.errors);
  else tell(done);
  return answer.errors ? null : answer;
}

export const edit = (change) => save("edit", JSON.stringify(change));
