// Plays the spoken presentation's words on the Web Audio clock, and reports when each left the loudspeaker.

import { audio, decode } from "./sound.js";

const SIDES = [-1, 1, -0.45, 0.45, -1, 1]; // with the server's six voices, so that no two words sound alike
const FURTHEST_MS = 2000;
const LEAST_AHEAD_S = 0.01;
const RETRY_MS = 5000;
const MOST_CLIPS = 200;

export class Speaker {
  /** `report(flash, heardMs)` is told of each word that was played, and `changed()` when `works` has. */
  constructor(report, changed) {
    Object.assign(this, { report, changed, works: true, clips: new Map(), cells: [], said: [], waiting: new Set() });
    this.volume = audio.createGain();
    this.volume.connect(audio.destination);
  }

  /** Fetches the words of this view, and says what is new in its prompt. */
  prepare({ cells, language, prompt }) {
    this.cells = (cells || []).map(({ label }, voice) => (label ? this.clip({ text: label, language, voice }) : filler(voice)));
    const offered = JSON.stringify((cells || []).map(({ label }) => label));
    const fresh = (prompt || []).filter((text) => offered !== this.offered || !this.said.includes(text));
    Object.assign(this, { offered, said: prompt || [] });
    if (!fresh.length) return;
    const clip = this.clip({ text: fresh.join(". "), language });
    this.latestPrompt = clip;
    clip.loaded.then(() => {
      if (this.latestPrompt !== clip || !clip.buffer) return;
      if (this.prompting) this.prompting.stop();
      this.prompting = this.play(clip.buffer, 0, 0);
    });
  }

  clip(query) {
    const key = JSON.stringify(query);
    if (this.clips.size >= MOST_CLIPS) this.clips.delete(this.clips.keys().next().value);
    if (!this.clips.has(key)) {
      const clip = { buffer: null };
      clip.loaded = this.load(clip, query, () => this.clips.get(key) === clip);
      this.clips.set(key, clip);
    }
    return this.clips.get(key);
  }

  async load(clip, query, isWanted) {
    const token = new URLSearchParams(location.search).get("token");
    try {
      const response = await fetch(`clip?${new URLSearchParams({ ...query, text: query.text.slice(0, 300), token })}`);
      clip.buffer = await decode(await response.arrayBuffer());
    } catch (unprepared) {
      setTimeout(() => isWanted() && this.load(clip, query, isWanted), RETRY_MS);
    }
    this.works = clip.buffer !== null;
    this.changed();
  }

  /** A word that is not ready, or would be late, is left out, and so counts for nothing. */
  add(flash) {
    const cell = parseInt(flash.mask, 16).toString(2).length - 1;
    const startS = (flash.atMs - clockOffsetMs()) / 1000;
    const isInTime = startS > audio.currentTime + LEAST_AHEAD_S && flash.atMs - performance.now() <= FURTHEST_MS;
    if (!isInTime || !this.cells[cell] || !this.cells[cell].buffer) return;
    const word = { startS, source: this.play(this.cells[cell].buffer, SIDES[cell % SIDES.length], startS) };
    const check = () => {
      if (!this.waiting.has(word)) return;
      if (audio.state === "running" && audio.currentTime < startS) return setTimeout(check, 20);
      this.waiting.delete(word);
      if (audio.state === "running") this.report(flash, 1000 * startS + clockOffsetMs());
    };
    this.waiting.add(word);
    setTimeout(check, flash.atMs - performance.now());
  }

  /** Drops the words that have not begun. */
  clear() {
    for (const word of this.waiting) {
      if (word.startS <= audio.currentTime) continue;
      word.source.stop();
      this.waiting.delete(word);
    }
  }

  play(buffer, side, startS) {
    const source = Object.assign(audio.createBufferSource(), { buffer });
    const panner = audio.createStereoPanner();
    panner.pan.value = side;
    source.connect(panner).connect(this.volume);
    source.start(startS);
    return source;
  }
}

/** The page's clock less the audio clock, at the loudspeaker, as far as the device knows its own delay. */
function clockOffsetMs() {
  const { contextTime, performanceTime } = audio.getOutputTimestamp ? audio.getOutputTimestamp() : {};
  if (performanceTime) return performanceTime - 1000 * contextTime;
  return performance.now() - 1000 * (audio.currentTime - (audio.outputLatency || 0));
}

/** A soft hum, which keeps the words rare. */
function filler(voice) {
  const buffer = audio.createBuffer(1, Math.round(0.15 * audio.sampleRate), audio.sampleRate);
  const radiansPerSample = (2 * Math.PI * (260 + 30 * voice)) / audio.sampleRate;
  buffer.getChannelData(0).forEach((_, index, samples) => {
    samples[index] = 0.15 * Math.min(1, (index + 20) / 100) * (1 - index / samples.length) * Math.sin(radiansPerSample * (index + 5));
  });
  return { buffer };
}
