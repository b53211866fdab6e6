// What the daemon has said, kept fresh. A page draws from it inside `whenever`, and so never shows what no longer holds.

/**
 * @typedef {{ words: string, code: string, values?: Record<string, any>, field?: string, is_vague?: boolean }} Told
 * @typedef {Record<string, any> & { errors?: Told[] }} Answer
 * @typedef {"status" | "state" | "config"} Topic
 */

const ASKED_EVERY_MS = 1500;
const LONGEST_ASKING_MS = 30_000;

export const token = new URLSearchParams(location.search).get("token") ?? "";

/**
 * `status` and `about` come by the socket, and are null while it is down. `state` is that of api/state. `config` is the
 * overview of the file, for those who may edit; `broken` says why there is no fresh one.
 * @type {{ status: any, about: any, state: any, config: any, broken: Told | null }}
 */
export const known = { status: null, about: null, state: null, config: null, broken: null };

/** @type {{ topics: Topic[], draw: () => void, isLasting: boolean }[]} */
let followers = [];
let [heardMs, daemonS, run] = [0, 0, ""];

/**
 * Calls `draw` now, and after each change of these, until the page is left.
 * @param {Topic[]} topics
 * @param {() => void} draw
 */
export function whenever(topics, draw, isLasting = false) {
  followers.push({ topics, draw, isLasting });
  draw();
}

export function leavePage() {
  followers = followers.filter(({ isLasting }) => isLasting);
}

/**
 * @param {Topic} topic
 * @param {any} value
 */
export function learn(topic, value) {
  if (topic !== "status" && JSON.stringify(value) === JSON.stringify(known[topic])) return;
  known[topic] = value;
  for (const { topics, draw } of [...followers]) if (topics.includes(topic)) draw();
}

/** @param {{ now_s: number, run: string }} about */
export function setClock(about) {
  [heardMs, daemonS, run] = [performance.now(), about.now_s, about.run];
}

/** The daemon's clock, which is never ahead: the word of it took time to come. `run` changes when it restarts. */
export const clock = () => ({ nowS: daemonS + (performance.now() - heardMs) / 1000, run });

/**
 * One try. Null where no answer came.
 * @param {string} task
 * @param {{ query?: Record<string, string>, body?: BodyInit, withinMs?: number }} options with a `body`, it is a POST
 * @returns {Promise<Answer | null>}
 */
export async function ask(task, { query = {}, body, withinMs = LONGEST_ASKING_MS } = {}) {
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(), withinMs);
  try {
    const address = `api/${task}?${new URLSearchParams({ ...query, token })}`;
    const method = body === undefined ? "GET" : "POST";
    const response = await fetch(address, { method, body, signal: request.signal });
    if (response.status === 403) return { errors: [{ code: "unpaired", words: "" }] };
    return await response.json();
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

/** @param {number} delayMs */
export const rest = (delayMs) => new Promise((resolve) => setTimeout(resolve, delayMs));

/**
 * Notices each change of the file, whoever made it. It never ends.
 * @param {boolean} mayEdit
 */
export async function keepFresh(mayEdit) {
  let brokenRevision = "";
  for (; ; await rest(ASKED_EVERY_MS)) {
    const state = document.hidden ? null : await ask("state", { withinMs: 2 * ASKED_EVERY_MS });
    if (!state || state.errors) continue;
    if (mayEdit && ![known.config?.revision, brokenRevision].includes(state.revision)) {
      const answer = await ask("config");
      if (answer?.errors?.[0].code === "broken file")
        [brokenRevision, known.broken] = [state.revision, answer.errors[0]];
      else if (answer?.menus) learn("config", answer);
    }
    learn("state", { ...state, isBroken: state.revision === brokenRevision });
  }
}
