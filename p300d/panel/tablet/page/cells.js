// The parts of an item, in whichever presentation.

import { icon } from "./icons.js";
import { mediaUrl } from "./media.js";
import { t } from "./words.js";

const MOVING = new Map([["opening", "open"], ["closing", "closed"]]);

export function element(tag, className) {
  return Object.assign(document.createElement(tag), { className });
}

/** A photo, an emoji or an icon, the first that there is. */
export function pictureOf(picture, emoji, name) {
  if (mediaUrl(picture)) {
    const photo = Object.assign(element("img", "picture"), { src: mediaUrl(picture), alt: "" });
    photo.onerror = () => photo.replaceWith(icon(name) || element("div", "picture"));
    return photo;
  }
  return emoji ? Object.assign(element("div", "picture"), { textContent: emoji }) : icon(name);
}

export const stateWords = (state) => (state ? t(MOVING.get(state) || state) + (MOVING.has(state) ? "…" : "") : "");
