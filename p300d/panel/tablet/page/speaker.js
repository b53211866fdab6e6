// Plays the spoken presentation's words on the Web Audio clock, and reports when each left the loudspeaker.

import { audio, decode } from "./sound.js";

const SIDES = [-1, 1, -0.45, 0.45, -1, 1]; // with the server's six voices, so that no two words sound alike
const FURTHEST_MS = 2000;
const LEAST_AHEAD_S = 0.01;
const MOST_DELAY_S = 1; // from the audio clock to the loudspeaker
const RETRY_MS = 5000;
const MOST_CLIPS = 200;
const NAMING_MS = 600; // a longer flash names its item in full

export class Speaker {
  /** `report(flash, heardMs)` is told of each word that was played, and `changed()` when `works` has. */
  constructor(report, changed) {
    Object.assign(this, { report, changed, works: true, clips: new Map(), cells: [], waiting: new Set() });
    Object.assign(this, { mishaps: new Map(), mishapsSaid: new Set(), promptEndsS: 0, wordEndsS: 0 });
    this.volume = audio.createGain();
    this.volume.connect(audio.destination);
  }

  /** Fetches the words of this view, and says its prompt. `mishaps` are kept ready for when nothing can be fetched. */
  prepare({ cells, language, prompt, prompt_number: number, prompt_ms: withinMs = "" }, mishaps) {
    const text = (prompt || []).join(". ");
    if (text && this.said !== `${number} ${text}`) this.say(this.clip({ text, language, within_ms: withinMs }));
    this.said = `${number} ${text}`;
    const named = (cells || []).map(({ label, naming, naming_ms: ms = "" }, voice) => label && this.clip({ text: naming || label, language, voice, within_ms: ms }));
    this.cells = (cells || []).map(({ label, call }, voice) => ({ named: named[voice], called: label ? this.clip({ text: call || label, language, voice }) : filler(voice) }));
    this.mishaps = new Map(mishaps.map((text) => [text, this.clip({ text, language })]));
  }

  /** Each once, until it is over. */
  sayMishap(text) {
    if (this.mishaps.has(text) && !this.mishapsSaid.has(text)) this.say(this.mishaps.get(text));
    this.mishapsSaid.add(text);
  }

  mishapIsOver() {
    this.mishapsSaid.clear();
  }

  /** In place of the last prompt, and never over an item. */
  say(clip) {
    this.latestPrompt = clip;
    clip.loaded.then(() => {
      if (this.latestPrompt !== clip || !clip.buffer) return;
      if (this.prompting) this.prompting.stop();
      this.clear();
      const startS = Math.max(audio.currentTime, this.wordEndsS);
      this.prompting = this.play(clip.buffer, 0, startS);
      this.promptEndsS = startS + clip.buffer.duration;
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

  /** A word that is not ready, or would be late or fall in a prompt, is left out, and so counts for nothing. */
  add(flash) {
    const cell = parseInt(flash.mask, 16).toString(2).length - 1;
    const startS = (flash.atMs - clockOffsetMs()) / 1000;
    const isInTime = startS > Math.max(audio.currentTime + LEAST_AHEAD_S, this.promptEndsS) && flash.atMs - performance.now() <= FURTHEST_MS;
    const { named, called } = this.cells[cell] || {};
    const { buffer } = (flash.durationMs > NAMING_MS && named) || called || {};
    if (!isInTime || !buffer) return;
    const word = { startS, endsS: startS + buffer.duration, source: this.play(buffer, SIDES[cell % SIDES.length], startS) };
    const check = () => {
      if (!this.waiting.has(word)) return;
      if (audio.state === "running" && audio.currentTime < startS) return setTimeout(check, 20);
      this.waiting.delete(word);
      this.wordEndsS = word.endsS;
      if (audio.state === "running") this.report(flash, 1000 * startS + clockOffsetMs());
    };
    this.waiting.add(word);
    setTimeout(check, flash.atMs - performance.now());
  }

  /** Drops the words that have not begun. */
  clear() {
    for (const word of this.waiting) {
      if (word.startS <= audio.currentTime) {
        this.wordEndsS = word.endsS;
        continue;
      }
      word.source.stop();
      this.waiting.delete(word);
    }
  }

  play(buffer, side, startS) {
    const source = Object.assign(audio.createBufferSource(), { buffer });
    const panner = audio.createStereoPanner ? audio.createStereoPanner() : audio.createPanner(); // before Safari 14.1
    if (panner.pan) panner.pan.value = side;
    else panner.setPosition(side, 0, Math.abs(side) - 1);
    source.connect(panner).connect(this.volume);
    source.start(startS);
    return source;
  }
}

/** The page's clock less the audio clock, at the loudspeaker, as far as the device knows its own delay. */
function clockOffsetMs() {
  const { contextTime, performanceTime } = audio.getOutputTimestamp ? audio.getOutputTimestamp() : {};
  // From 15.1 until 2024, Safari gave contextTime divided by the sample rate. A time that is far from the clock's own is no use.
  const behindS = (timeS) => Math.abs(audio.currentTime - timeS);
  const [outputS] = [contextTime, contextTime * audio.sampleRate].sort((a, b) => behindS(a) - behindS(b));
  if (performanceTime && behindS(outputS) < MOST_DELAY_S) return performanceTime - 1000 * outputS;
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
