// What the tablet remembers: the name by which the server knows it from any other, and whether the eyes rest.

const KEY = "p300d-tablet";
const GAZE_KEY = "p300d-gaze";

/** Empty until the panel has been open at this origin, and in a browser that keeps no storage. */
export function storedName() {
  try {
    return localStorage.getItem(KEY) ?? "";
  } catch {
    return "";
  }
}

/** @param {string} name */
export function takeName(name) {
  try {
    localStorage.setItem(KEY, name);
  } catch {
    // The tablet then has no name, and is never remembered.
  }
}

/** It lasts for as long as this browser keeps the page's storage. Without any, there is none. */
export function tabletName() {
  const fresh = [...crypto.getRandomValues(new Uint32Array(4))].map((number) => number.toString(16)).join("");
  takeName(storedName() || fresh);
  return storedName();
}

/** Eyes that rest must choose nothing after a reload either. */
export function storedGaze() {
  try {
    return localStorage.getItem(GAZE_KEY) === "resting" ? "resting" : "awake";
  } catch {
    return "awake";
  }
}

/** @param {string} gaze */
export function keepGaze(gaze) {
  try {
    localStorage.setItem(GAZE_KEY, gaze);
  } catch {
    // The rest then ends with the page.
  }
}
