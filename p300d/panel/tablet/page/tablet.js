// The name by which the server knows the person's own tablet from any other that has the link.

const KEY = "p300d-tablet";

/** It lasts for as long as this browser keeps the page's storage. Without any, there is none. */
export function tabletName() {
  try {
    const fresh = [...crypto.getRandomValues(new Uint32Array(4))].map((number) => number.toString(16)).join("");
    const name = localStorage.getItem(KEY) || fresh;
    localStorage.setItem(KEY, name);
    return name;
  } catch {
    return "";
  }
}
