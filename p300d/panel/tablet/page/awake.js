// Keeps the screen full and awake.

import { onTap } from "./tap.js";

let lock = null;
let video = null;

// An iPad may claim to be a Mac, but no Mac has a touch screen.
const isIpad = () => /iPad/.test(navigator.userAgent) || (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 0);

/** In full screen, an iPad takes quick taps for a fake keyboard, and stops the page with a dialog. */
export function keepAwake(mayBeTouched) {
  onTap(() => {
    const page = document.documentElement;
    const enlarge = page.requestFullscreen || page.webkitRequestFullscreen;
    const shrink = document.exitFullscreen || document.webkitExitFullscreen;
    const [change, owner] = isIpad() && mayBeTouched() ? [shrink, document] : [enlarge, page];
    if (change) Promise.resolve(change.call(owner)).catch(() => {}); // where it is refused, the panel still works
    hold();
  });
  document.addEventListener("visibilitychange", hold);
  setInterval(hold, 10000); // the system may take the lock back, or pause the video
  hold();
}

async function hold() {
  if (document.hidden || (lock && !lock.released)) return;
  try {
    lock = await navigator.wakeLock.request("screen");
  } catch (refusedOrMissing) {
    playVideo();
  }
}

/** A plain-HTTP page has no wake lock, but browsers keep the screen on for a live video that is in sight. */
function playVideo() {
  if (!video) {
    const canvas = Object.assign(document.createElement("canvas"), { width: 16, height: 16 });
    const paint = () => canvas.getContext("2d").fillRect(0, 0, 16, 16);
    paint();
    setInterval(paint, 1000);
    video = Object.assign(document.createElement("video"), { muted: true, playsInline: true });
    video.srcObject = canvas.captureStream();
    document.body.append(video);
  }
  video.play().catch(() => {}); // tried again at the next tap or turn
}
