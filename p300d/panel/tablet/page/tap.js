// iOS sends a click only where an element listens for it: a listener on the window or the document gets none.

export function onTap(work) {
  let last = null;
  for (const element of [document.documentElement, document.body, ...document.body.children]) {
    element.addEventListener("click", (event) => {
      if (event !== last) work();
      last = event;
    });
  }
}
