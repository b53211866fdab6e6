// Draws one screen with the panel's own code, for the page that frames this one.

import { draw } from "./screen.js";
import { learnWords } from "./words.js";

addEventListener("message", ({ origin, data }) => {
  if (origin !== location.origin) return;
  learnWords(JSON.parse(data.words));
  draw({ layout: data.layout.split(" ").map(Number), view: JSON.parse(data.view), state: "ready", cell: -1, asleep: false, brightness: 100 });
});
