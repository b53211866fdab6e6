// The parts of an item, in whichever presentation.

import { icon } from "./icons.js";
import { mediaUrl } from "./media.js";
import { t } from "./words.js";

export function element(tag, className) {
  return Object.assign(document.createElement(tag), { className });
}

/**
 * An old tablet draws a new emoji as the same empty box as a character that does not exist.
 * @param {string} emoji
 */
function canDraw(emoji) {
  const [own, missing] = [[...emoji][0], "\u{10FFFD}"].map((character) => {
    const pen = Object.assign(document.createElement("canvas"), { width: 16, height: 16 }).getContext("2d", { willReadFrequently: true });
    pen.fillText(character, 0, 12);
    return pen.getImageData(0, 0, 16, 16).data.join();
  });
  return own !== missing;
}

/** A photo, an emoji or an icon, the first that there is. */
export function pictureOf(picture, emoji, name) {
  if (mediaUrl(picture)) {
    const photo = Object.assign(element("img", "picture"), { src: mediaUrl(picture), alt: "" });
    photo.onerror = () => photo.replaceWith(icon(name) || element("div", "picture"));
    return photo;
  }
  return emoji && canDraw(emoji) ? Object.assign(element("div", "picture"), { textContent: emoji }) : icon(name);
}

export const stateWords = (state) => (state ? t(state) : "");

/** Each note in a paragraph of its own. */
export function writeNotes(holder, notes) {
  holder.textContent = "";
  for (const { text, tone } of notes) {
    // Such a sentence may begin with a name in Latin letters.
    const dir = document.dir === "rtl" && /[\u0590-\u06ff]/.test(text) ? "rtl" : "auto";
    holder.appendChild(Object.assign(element("p", ""), { textContent: text, dir })).dataset.tone = tone;
  }
}
