// The page's own sentences, in the person's language. The daemon sends them; they are kept for when it is away.

const KEY = "p300d-words";
let words = {};

export const knowsLanguage = () => Boolean(words.language);
export const t = (english) => String((words.phrases || {})[english] || english);

export function learnWords(learnt) {
  words = learnt;
  Object.assign(document.documentElement, { lang: words.language || "en", dir: words.direction || "ltr" });
  try {
    localStorage.setItem(KEY, JSON.stringify(words));
  } catch (storageIsOff) {
    // They come again with the daemon.
  }
}

try {
  learnWords(JSON.parse(localStorage.getItem(KEY)) || {});
} catch (storageIsOff) {
  // Likewise.
}
