// Plays the cassette or the beacon.

import type { Emulator } from "./emulator.ts";

const SAMPLE_RATE = 48_000;
/** In seconds. Silence in front of a sound lets a late frame pass unheard. */
const HEAD_START = 0.15;
/** The sound card's clock may be slower than ours, and the delay must not grow for ever. */
const LONGEST_QUEUE = 1;
const VOLUME = 0.3;

export function setUpSpeaker(emulator: Emulator): void {
  let context: AudioContext | undefined;
  let end = 0;
  const play = (samples: Int16Array): void => {
    context ??= new AudioContext({ sampleRate: SAMPLE_RATE });
    if (end < context.currentTime) end = context.currentTime + HEAD_START;
    if (end > context.currentTime + LONGEST_QUEUE) return;
    const buffer = context.createBuffer(1, samples.length, SAMPLE_RATE);
    buffer.copyToChannel(
      Float32Array.from(samples, (sample) => (VOLUME * sample) / 32768),
      0,
    );
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(end);
    end += buffer.duration;
  };
  emulator.listen((news) => {
    if (news.type === "sound") {
      play(news.samples);
    } else if (news.type === "input" && context?.state === "suspended") {
      // Some browsers start sound only at a key or a click.
      void context.resume();
    } else if (news.type === "status" && !news.status.isAudible && context) {
      void context.close();
      [context, end] = [undefined, 0];
    }
  });
}
