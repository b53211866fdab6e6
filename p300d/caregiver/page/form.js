// A form that follows the config, keeps what was typed, even over a reload, saves once, and shows each mistake beside its field.

import { button, buttons, field, h } from "./dom.js";
import { whenever } from "./known.js";
import { explain, t } from "./language.js";

/**
 * @typedef {import("./known.js").Answer} Answer
 * @typedef {object} Entry
 * @property {string} name as the daemon's errors name it
 * @property {string} label
 * @property {HTMLInputElement} control or a select, or a textarea, whose value is its lines
 * @property {() => any} [saved] its value in the config as it is now; undefined if that has none. An entry without this
 *   may be a secret, and no draft of it is kept.
 */

/** @param {HTMLInputElement} control */
function read(control) {
  if (control.type === "checkbox") return control.checked;
  if (control.type === "textarea") return control.value.split("\n").flatMap((line) => line.trim() || []);
  return control.type === "number" && control.value ? Number(control.value) : control.value;
}

/**
 * @param {HTMLInputElement} control
 * @param {any} value
 */
function write(control, value) {
  if (control.type === "checkbox") control.checked = value;
  else control.value = Array.isArray(value) ? value.join("\n") : value;
}

/** @type {(a: unknown, b: unknown) => boolean} */
const areSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/**
 * @param {HTMLFormElement} element
 * @param {string} name
 * @param {string} words
 */
function remark(element, name, words) {
  const control = element.elements.namedItem(name);
  if (!(control instanceof HTMLElement)) return null;
  if (words) control.setAttribute("aria-invalid", "true");
  else control.removeAttribute("aria-invalid");
  control.parentElement?.querySelector("[role=alert]")?.replaceChildren(words);
  return control;
}

/**
 * The daemon's English is added only where the app's own words give no reason.
 * @param {import("./known.js").Told} error
 */
const errorWords = (error) => (error.code === "refused" ? `${explain(error)} ${error.words}` : explain(error));

/** @param {Entry} entry */
const draftName = ({ name }) => `draft ${location.hash} ${name}`;

/** Those of this page. */
export function dropDrafts() {
  const own = Object.keys(sessionStorage).filter((name) => name.startsWith(`draft ${location.hash} `));
  for (const name of own) sessionStorage.removeItem(name);
}

/**
 * @param {(Entry | Element | false | undefined)[]} parts
 * @param {(changed: Record<string, any>, uploaded: Answer) => Promise<Answer>} submit gets the entries that differ from
 *   the config, and what `upload` gave
 * @param {{ words?: string, beside?: Element[], upload?: () => Promise<Answer>, onSaved?: () => void }} options
 * @returns {HTMLFormElement}
 */
export function form(parts, submit, options = {}) {
  const { words = t("Save"), beside = [], upload = async () => ({}), onSaved = () => {} } = options;
  const entries = parts.flatMap((part) => (part && !(part instanceof Element) ? [part] : []));
  const shown = parts.map((part) =>
    !part || part instanceof Element ? part : field(part.name, part.label, part.control),
  );
  const saver = h("button", { className: "main" }, words);
  const element = h("form", { noValidate: true }, ...shown, buttons(saver, ...beside));
  const bases = new Map(entries.map((entry) => [entry, read(entry.control)]));

  /** What was typed stays, with a word if someone else has changed that too. */
  const follow = (/** @type {Record<string, unknown>} */ justSaved = {}) => {
    for (const entry of entries) {
      const [saved, typed, base] = [entry.saved?.(), read(entry.control), bases.get(entry)];
      if (saved === undefined) continue;
      if (areSame(typed, base) || areSame(typed, justSaved[entry.name])) write(entry.control, saved);
      else if (!areSame(saved, base) && !areSame(saved, typed)) {
        remark(element, entry.name, t("Someone else has just changed this. Saving replaces their change."));
      }
      bases.set(entry, saved);
    }
  };
  whenever(["config"], follow);

  const isChanged = (/** @type {Entry} */ entry) => !areSame(read(entry.control), bases.get(entry));
  const drafts = new Map(entries.filter(({ saved }) => saved).map((entry) => [entry, draftName(entry)]));
  const keepDrafts = (isWanted = true) => {
    for (const [entry, name] of drafts) {
      if (isWanted && isChanged(entry)) sessionStorage.setItem(name, JSON.stringify(read(entry.control)));
      else sessionStorage.removeItem(name);
    }
  };
  for (const [entry, name] of drafts) {
    const draft = JSON.parse(sessionStorage.getItem(name) ?? "null");
    if (draft === null) continue;
    write(entry.control, draft);
    if (!areSame(read(entry.control), draft)) write(entry.control, bases.get(entry)); // a choice that is not on offer
    if (isChanged(entry)) remark(element, entry.name, t("Not saved yet."));
  }
  const drop = () => {
    for (const entry of drafts.keys()) {
      write(entry.control, bases.get(entry));
      remark(element, entry.name, "");
    }
    keepDrafts(false);
    dropper.remove();
  };
  const dropper = buttons(button(t("Discard what was not saved"), drop));
  const isOfSomethingNew = entries.every(({ saved }) => saved?.() === undefined); // so there is nothing to go back to
  if (element.querySelector("[aria-invalid]") && !isOfSomethingNew) element.append(dropper);
  const keep = () => keepDrafts();
  element.oninput = keep;

  /** @param {Record<string, any>} changed */
  const send = async (changed) => {
    keepDrafts(false); // the press outlives a reload, and a draft beside it would be saved twice
    addEventListener("pagehide", keep); // but an upload does not
    /** @type {Answer} */
    const uploaded = await upload().finally(() => removeEventListener("pagehide", keep));
    return uploaded.errors ? uploaded : submit(changed, uploaded);
  };

  element.onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    if (saver.disabled) return;
    saver.disabled = true;
    const changed = Object.fromEntries(entries.filter(isChanged).map(({ name, control }) => [name, read(control)]));
    const { errors } = await send(changed).finally(() => {
      saver.disabled = false;
    });
    if (errors) keepDrafts();
    if (!element.isConnected) return;
    for (const { name } of element.querySelectorAll("[aria-invalid]")) remark(element, name, "");
    for (const error of [...(errors ?? [])].reverse()) {
      remark(element, error.field ?? "", errorWords(error))?.focus();
    }
    if (errors) return;
    keepDrafts(false);
    dropper.remove();
    follow(changed);
    onSaved();
  };
  return element;
}
