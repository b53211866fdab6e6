// The changes that were made, in words, and what is amiss with the config.

import { labelOf } from "./declared.js";
import { button, buttons, byId, card, h, quiet } from "./dom.js";
import { redraw } from "./faults.js";
import { known, whenever } from "./known.js";
import { explain, t, when } from "./language.js";
import { tell } from "./outcome.js";
import { isOwn, press, save, wordsFor } from "./press.js";
import { askFirst } from "./question.js";

const SEEN_AS = "overwritten seen";

/**
 * @typedef {{ press: string, time: string, code: string, values: Record<string, any>, is_undoing: boolean,
 *   is_undone: boolean, is_overwritten: boolean, can_undo: boolean }} Change
 */

/** @returns {Change[]} the latest first */
const changes = () => known.config?.changes ?? [];

/** @param {Pick<Change, "code" | "values"> & Partial<Change>} change */
function changeWords({ code, values, is_undoing: isUndoing }) {
  const settings = values.settings?.map(labelOf).join("; ");
  const change = explain({ code, values: { ...values, settings } });
  return isUndoing ? t("Undid: {change}", { change }) : change;
}

export const changesLink = () => h("a", { className: "button", href: "#changes" }, t("Changes, and undoing them"));

export function changesPage() {
  const [list, undoing] = [h("ul", { id: "changes" }), h("div")];
  whenever(["config"], () => {
    const { revision, can_undo: canUndo } = known.config;
    const change = changeWords(changes().find((each) => each.can_undo) ?? { code: "earlier", values: {} });
    const undo = async () => {
      if (!(await askFirst(t("Undo this change? {change}", { change }), t("Undo")))) return;
      save("undo", "", { revision, done: t("Undid: {change}", { change }) });
    };
    const undoer = () => buttons(button(`${t("Undo")}: ${change}`, undo, { id: "undo" }));
    redraw(undoing, [revision, canUndo], () => [canUndo ? undoer() : quiet(t("There is nothing to undo."))]);
    const rows = changes().map((each) => {
      const fate = each.is_overwritten ? t("Overwritten by hand") : each.is_undone && t("Undone.");
      return h("li", {}, h("small", {}, when(each.time)), changeWords(each), fate && h("small", {}, fate));
    });
    list.replaceChildren(...rows);
  });
  return [card(t("Changes, and undoing them"), undoing, list)];
}

/** Whether the file holds a hand edit that the daemon has not read. */
export const isAheadOfThePerson = () =>
  Boolean(known.config?.is_by_hand && known.state?.revision === known.config.revision) &&
  known.state.in_use !== known.config.meaning;

function drawNotes() {
  const { state, broken } = known;
  const lost = changes().find((each) => each.is_overwritten && each.time > (localStorage.getItem(SEEN_AS) ?? ""));
  const see = () => {
    localStorage.setItem(SEEN_AS, lost?.time ?? "");
    drawNotes();
  };
  const use = () => press("reload", "", wordsFor(t("Put it to use")));
  /** @type {[unknown, string, HTMLElement?][]} */
  const all = [
    [state?.has_help === false, t("The menus have no call for help, so the person cannot call. Add one under Menus.")],
    [state?.sleeps_too_soon, t("It sleeps so soon that the person may be unable to choose. See Settings.")],
    [state?.isBroken, broken ? explain(broken) : ""],
    [
      isAheadOfThePerson(),
      t("The file was changed by hand, and the person does not have that change yet."),
      button(t("Put it to use"), use),
    ],
    [
      lost,
      t("An edit by hand has overwritten this change: {change}", { change: lost && changeWords(lost) }),
      button(t("I have seen this"), see),
    ],
  ];
  const notes = all.filter(([holds]) => holds);
  const parts = () => notes.map(([, words, act]) => h("section", {}, h("p", {}, words), act && buttons(act)));
  redraw(/** @type {HTMLElement} */ (byId("notes")), String(notes.map(([, words]) => words)), parts);
}

/** On every page, for as long as the app is open. */
export function watchConfig() {
  whenever(["state", "config"], drawNotes, true);
  /** @type {string | undefined} */
  let told;
  const tellOfOthers = () => {
    const [latest] = changes();
    const name = latest ? latest.press + latest.time : "";
    if (told !== undefined && latest && name !== told && !isOwn(latest.press)) {
      tell(t("From another phone: {change}", { change: changeWords(latest) }), false, true);
    }
    if (known.config) told = name;
  };
  whenever(["config"], tellOfOthers, true);
}
