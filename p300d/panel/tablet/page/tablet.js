// What the tablet remembers: the name by which the server knows it from any other, and whether the eyes rest.

const KEY = "p300d-tablet";
const GAZE_KEY = "p300d-gaze";

/** @param {string} key */
function stored(key) {
  try {
    return localStorage.getItem(key) ?? "";
  } catch {
    return "";
  }
}

/**
 * @param {string} key
 * @param {string} value
 */
function store(key, value) {
  try {
    localStorage.setItem(key, value);
  } catch {
    // A browser that keeps no storage remembers nothing, and the page works all the same.
  }
}

/** Empty until the panel has been open at this origin, and in a browser that keeps no storage. */
export const storedName = () => stored(KEY);

/** @param {string} name */
export const takeName = (name) => store(KEY, name);

/** It lasts for as long as this browser keeps the page's storage. Without any, there is none. */
export function tabletName() {
  const fresh = [...crypto.getRandomValues(new Uint32Array(4))].map((number) => number.toString(16)).join("");
  takeName(storedName() || fresh);
  return storedName();
}

/** Eyes that rest must choose nothing after a reload either. */
export const storedGaze = () => (stored(GAZE_KEY) === "resting" ? "resting" : "awake");

/** @param {string} gaze */
export const keepGaze = (gaze) => store(GAZE_KEY, gaze);
