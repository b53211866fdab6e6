// The name by which the server knows the person's own tablet from any other that has the link.

const KEY = "p300d-tablet";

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
