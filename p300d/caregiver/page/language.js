// The app's words, in the phone's language. Each file is a table from English, and is model-translated.

const KNOWN = ["en", "es", "de", "fr", "it", "pt", "nl"];

export const language = navigator.languages.map((tag) => tag.slice(0, 2)).find((code) => KNOWN.includes(code)) || "en";

const fetched = () => fetch(`page/${language}.json`).then((response) => response.json()).catch(() => ({}));
const table = new Map(Object.entries(language === "en" ? {} : await fetched()));

/** Words that the table lacks, such as a fault's details, stay in English. */
export const t = (words, values = {}) => (table.get(words) || words).replace(/{(\w+)}/g, (blank, name) => values[name] ?? blank);

export function translatePage() {
  document.documentElement.lang = language;
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) texts.currentNode.data = table.get(texts.currentNode.data.trim()) || texts.currentNode.data;
  for (const named of document.querySelectorAll("[aria-label]")) named.setAttribute("aria-label", t(named.getAttribute("aria-label")));
}
