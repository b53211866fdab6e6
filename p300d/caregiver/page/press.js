// Every press ends as done, or as visibly not done. It has a name, and is sent until it is answered, even over a reload.
// The daemon carries out each name once. Until it has answered, the page says only that it does not know.

import { ask, clock, known, learn, rest } from "./known.js";
import { explain, t } from "./language.js";
import { agreesTo } from "./moves.js";
import { newLine } from "./outcome.js";

const CONTROL_HOLDS_S = 6;
const RETRY_MS = 500;
const WORRY_MS = { control: 2000, save: 8000 };
const LONGEST_TRY_MS = { control: 2000, save: 10_000, upload: 240_000 };
const ONLY_STARTED = ["calibrate", "trial", "practice"]; // "done" would say that they are over
const KEPT_AS = "presses";

/**
 * @typedef {import("./known.js").Answer} Answer
 * @typedef {{ waiting: string, done: string, failed: string }} Words
 * @typedef {{ task: string, body: string | Blob, query: Record<string, string>, words: Words }} Press
 */

/** @type {Map<Press, Promise<Answer>>} */
const pending = new Map();
/** @type {Set<string>} */
const ownNames = new Set();
/** @type {Map<string, (body: string) => void>} by task */
const takersBack = new Map();

/**
 * Gives back what was sent in a press that is refused, even if the page was reloaded meanwhile.
 * @param {string} task
 * @param {(body: string) => void} takeBack
 */
export const whenRefused = (task, takeBack) => takersBack.set(task, takeBack);

/** @param {string} name */
export const isOwn = (name) => ownNames.has(name);

function keepPending() {
  sessionStorage.setItem(KEPT_AS, JSON.stringify([...pending.keys()].filter(({ body }) => typeof body === "string")));
}

/** Those that a reload cut short. */
export function takeUpPresses() {
  for (const each of JSON.parse(sessionStorage.getItem(KEPT_AS) ?? "[]")) begin(each);
}

/** @param {Press} press */
function begin(press) {
  ownNames.add(press.query.press);
  const answer = seeThrough(press);
  pending.set(press, answer);
  keepPending();
  return answer;
}

/**
 * @param {Press} press
 * @returns {Promise<Answer>}
 */
async function seeThrough(press) {
  const { task, body, query, words } = press;
  const [say, kind] = [newLine(), task === "press" ? /** @type {const} */ ("control") : /** @type {const} */ ("save")];
  const withinMs = LONGEST_TRY_MS[typeof body === "string" ? kind : "upload"];
  say("waiting", words.waiting);
  const worry = () => say("unanswered", `${words.waiting} ${t("No answer yet, so it may not be done. Still trying.")}`);
  // A whole set of boards takes minutes though all is well, and a reload would lose the file.
  const reassure = () => say("waiting", `${words.waiting} ${t("A large file can take minutes. Keep this page open.")}`);
  const timer = setTimeout(typeof body === "string" ? worry : reassure, WORRY_MS[kind]);
  const attempt = async () => (await ask(task, { query, body, withinMs })) ?? unreadable(body);
  // What is said to the person during an outage must reach them in its order.
  if (task === "notice") await [...pending].filter(([other]) => other.task === task).pop()?.[1];
  let answer = await attempt();
  while (!answer) {
    worry();
    await rest(RETRY_MS);
    answer = await attempt();
  }
  clearTimeout(timer);
  pending.delete(press);
  keepPending();
  if (answer.menus) learn("config", { ...answer, report: undefined, learnt: undefined });
  if (answer.errors && typeof body === "string") takersBack.get(task)?.(body);
  if (answer.errors) say("failed", failure(words, answer));
  else say("done", words.done);
  if (!answer.errors && query.tick) await tick(query.tick);
  return answer;
}

/**
 * A file that was moved or changed after it was picked fails as a lost connection does, but for ever.
 * @param {string | Blob} body
 * @returns {Promise<Answer | null>}
 */
async function unreadable(body) {
  try {
    if (body instanceof Blob) await (body.size ? body.slice(0, 1) : body).arrayBuffer(); // one that is gone has no size
    return null;
  } catch {
    return { errors: [{ code: "unreadable file", words: "" }] };
  }
}

/**
 * @param {Words} words
 * @param {Answer} answer
 */
function failure(words, { errors = [], is_unsure: isUnsure }) {
  if (errors[0].code === "restarted") return `${words.waiting} ${explain(errors[0])}`;
  const heading = isUnsure ? t("It may not have been saved.") : words.failed;
  const labelOf = (name = "") => document.querySelector(`label[for="field-${CSS.escape(name)}"]`)?.textContent;
  const first = errors.find(({ field }) => labelOf(field)); // the others stand beside their fields
  const general = errors.filter(({ field }) => !labelOf(field)).map(explain);
  return [heading, ...(first ? [`${labelOf(first.field)}: ${explain(first)}`] : []), ...new Set(general)].join(" ");
}

/**
 * The daemon's answer, which has `errors` if it was not done. The same press, while still on its way, is not made twice.
 * @param {string} task the address under api/
 * @param {string | Blob} body
 * @param {Words} words
 * @param {Record<string, string>} query
 * @returns {Promise<Answer>}
 */
export function press(task, body, words, query = {}) {
  for (const [other, answer] of pending) if (other.task === task && other.body === body) return answer;
  const name = crypto.getRandomValues(new Uint32Array(3)).join("-");
  return begin({ task, body, words, query: { ...query, press: name } });
}

/** @type {(what: string) => Words} */
export const wordsFor = (what) => ({
  waiting: `${what}…`,
  done: t("{what}: done.", { what }),
  failed: t("{what}: NOT done.", { what }),
});

/**
 * A word of controls.py. The daemon refuses it once it is a few seconds old, or if it answers a call that was not shown.
 * @param {string} word
 * @param {string} what its button's words
 */
export function control(word, what) {
  const { nowS, run } = clock();
  const words = { ...wordsFor(what), ...(ONLY_STARTED.includes(word) && { done: t("{what}: started.", { what }) }) };
  const call = String(known.about?.call ?? 0);
  return press("press", word, words, { run, call, until: String(nowS + CONTROL_HOLDS_S) });
}

const savingWords = (done = t("Saved.")) => ({ waiting: t("Saving…"), done, failed: t("Not saved.") });

/**
 * Ticks a step of Set up. A press with `tick` in its query does so once it is done, even after a reload.
 * @param {string} step
 */
export const tick = (step) => press("tick", step, savingWords());

let formsRevision = "";

/** @param {string} revision on which the next change rests, as its form was begun then */
export function restOn(revision) {
  formsRevision = revision;
}

/**
 * A change to the config. `revision` is of the file as the caregiver saw it: the daemon refuses to change whatever has
 * changed since. It asks first if the change would move a cell or replace a contact.
 * @param {string} task
 * @param {string | Blob} body
 * @returns {Promise<Answer>}
 */
export async function save(task, body, { done = t("Saved."), revision = "", query = {} } = {}) {
  const seen = { ...query, revision: revision || formsRevision || known.config.revision };
  restOn("");
  for (let agreed = ""; ; ) {
    const answer = await press(task, body, savingWords(done), { ...seen, agreed });
    if (!(answer.question && (await agreesTo(answer.question)))) return answer;
    agreed = answer.question.name;
  }
}

/** @param {Record<string, unknown>} change */
export const edit = (change) => save("edit", JSON.stringify(change));
