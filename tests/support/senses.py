"""A simulated person before the page's one-place presentations. They get what was painted and what was rendered."""

import io
import json
import wave

import numpy as np
from scipy import signal

from p300d.panel.tablet.clips import clip_for
from tests.support.eyes import Eyes

_WATCH = """() => {
  let sights = [], wake = () => {}, last = "";
  new MutationObserver(() => {
    const items = [...document.querySelectorAll("#items .item")], stage = document.getElementById("stage");
    const shown = items.findIndex((item) => item.checkVisibility({ visibilityProperty: true }));
    const isMarked = getComputedStyle(stage).boxShadow != "none";
    const sight = {
      state: document.body.dataset.state,
      marked: isMarked && shown >= 0 ? shown : null,
      lit: !isMarked && shown >= 0 ? [shown] : [],
      view: {
        cells: items.map((item) => ({ id: item.dataset.id, label: item.textContent })), text: null, presentation: "",
      },
    };
    if (JSON.stringify(sight) == last) return;
    last = JSON.stringify(sight);
    requestAnimationFrame((atMs) => wake(sights.push({ ...sight, atMs })));
  }).observe(document.body, { subtree: true, childList: true, attributes: true });
  document.body.dataset.watched = "";
  window.nextSights = async () => {
    if (!sights.length) await new Promise((resolve) => setTimeout((wake = resolve), 30));
    return JSON.stringify(sights.splice(0));
  };
}"""

# A microphone: it passes on the first 80 ms of each sound that follows a silence, as the audio thread rendered them.
_MICROPHONE = """registerProcessor("microphone", class extends AudioWorkletProcessor {
  quiet = 1e9;
  process([[left = [], right = left]]) {
    for (let index = 0; index < 128; index++) {
      const sample = (left[index] || 0) + (right[index] || 0), isSound = Math.abs(sample) > 0.002;
      const begins = isSound && this.quiet > 0.01 * sampleRate;
      if (begins) this.sound = { frame: currentFrame + index, samples: [], right: 0 };
      this.quiet = isSound ? 0 : this.quiet + 1;
      if (!this.sound) continue;
      this.sound.right += Math.abs(right[index] || 0) - Math.abs(left[index] || 0);
      if (this.sound.samples.push(sample) >= 0.08 * sampleRate) this.sound = this.port.postMessage(this.sound);
    }
    return true;
  }
});"""
_LISTEN = """async (source) => {
  const { audio } = await import("./page/sound.js");
  await audio.audioWorklet.addModule(`data:text/javascript,${encodeURIComponent(source)}`);
  const microphone = new AudioWorkletNode(audio, "microphone");
  for (const node of window.toLoudspeaker) node.connect(microphone);
  microphone.connect(audio.destination);
  window.sounds = [];
  microphone.port.onmessage = ({ data }) => {
    const { contextTime, performanceTime } = audio.getOutputTimestamp();
    sounds.push({ ...data, atMs: performanceTime + 1000 * (data.frame / audio.sampleRate - contextTime) });
  };
  return audio.sampleRate;
}"""
WIRETAP = """
window.toLoudspeaker = [];
window.reported = [];
const connect = AudioNode.prototype.connect, send = WebSocket.prototype.send;
AudioNode.prototype.connect = function (to) {
  if (to instanceof AudioDestinationNode) toLoudspeaker.push(this);
  return connect.call(this, to);
};
WebSocket.prototype.send = function (line) {
  if (line.startsWith("lit")) reported.push(line.trim().split(" ").slice(3));
  send.call(this, line);
};
"""


class CentreEyes(Eyes):
    watching = _WATCH


class Ears(CentreEyes):
    """The screen tells them only the menu and the outcome, as the prompts do. Each word they must know by its sound."""

    def __init__(self, page, house):
        super().__init__(page, house)
        self.heard = []  # (cell, the page's time in ms, how far to the right)
        self._rate_hz, self._known = page.evaluate(_LISTEN, _MICROPHONE), {}

    def _look(self):
        super()._look()
        for sound in json.loads(self._page.evaluate("JSON.stringify(sounds.splice(0))")):
            samples = np.array(sound["samples"])
            for cell, item in enumerate(self._last["view"]["cells"] if self._last["view"] else ()):
                if item["label"] and self._likeness(samples, item["label"], cell) > 0.9:
                    self.heard.append((cell, sound["atMs"], sound["right"]))
                    self._house.person.see_flash(self._origin_s + sound["atMs"] / 1000, [cell])

    def _likeness(self, samples, label, voice):
        if (label, voice) not in self._known:
            with wave.open(io.BytesIO(clip_for({"text": label, "language": "en", "voice": str(voice)}))) as file:
                clip = np.frombuffer(file.readframes(file.getframerate() // 10), "<i2").astype(float)
                self._known[label, voice] = signal.resample_poly(clip, self._rate_hz, file.getframerate())
        known = self._known[label, voice][: len(samples)]
        return signal.correlate(samples, known).max() / np.linalg.norm(samples) / np.linalg.norm(known)
