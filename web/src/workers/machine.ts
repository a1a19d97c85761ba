// Keeps the machine running. A browser slows a hidden page's timers down, but not a worker's.

import { catalogue, Console, type Workbench } from "../../build/ipsemu.js";
import type {
  Bytes,
  Catalogue,
  Launch,
  MachineCalls,
  MachineNews,
  Turn,
  View,
} from "../protocol.ts";
import { SaveTiming } from "./save-timing.ts";
import { isUsable, openWorkbench, reportFailure, serve, takeChanges, tell } from "./serving.ts";

/** A timer of less than this many milliseconds is stretched, so a message stands in for it. */
const SHORTEST_TIMER = 4;
/** In milliseconds. Waking up and drawing cost more than emulating, so both are rare while the user is idle. */
const GAPS = { attended: { turns: 0, views: 30 }, unattended: { turns: 150, views: 400 } };
const MILLISECONDS_ATTENDED = 5000;

let workbench: Workbench;
let machine: Console;
let launch: Launch;
let inputs = 0;
let lastAttention = 0;
let isReady = false;
let isAudible = false;
let isVisible = true;
let isNarrow = false;
let unsentView: View | null = null;
let lastViewSent = 0;
let kept: string[] = [];
let timer: number | undefined;
let isTurnPosted = false;
const saveTiming = new SaveTiming();
const immediate = new MessageChannel();

const tellPage: (news: MachineNews, transfer?: Transferable[]) => void = tell;

function gaps(): { turns: number; views: number } {
  return isAudible || performance.now() - lastAttention < MILLISECONDS_ATTENDED
    ? GAPS.attended
    : GAPS.unattended;
}

function save(): void {
  const started = performance.now();
  try {
    const snapshot = machine.snapshot() as Bytes;
    tellPage({ type: "save", save: { launch, snapshot, ...takeChanges(workbench), kept, inputs } });
    kept = [];
  } catch (cause) {
    if (typeof cause !== "string") throw cause;
    tellPage({ type: "warning", text: `The machine could not be saved: ${cause}` });
  }
  saveTiming.noteSave(started, performance.now(), isReady);
}

function sendView(): void {
  if (!unsentView || !isVisible) return;
  if (performance.now() - lastViewSent < gaps().views) return;
  const pixels = machine.pixels() as Bytes;
  tellPage({ type: "view", view: unsentView, pixels }, [pixels.buffer]);
  unsentView = null;
  lastViewSent = performance.now();
}

/** Returns the milliseconds until the next turn is due. */
function turn(): number {
  const turn = JSON.parse(machine.turn(isNarrow)) as Turn;
  unsentView = turn.view ?? unsentView;
  sendView();
  if (turn.status) {
    ({ isReady, isAudible } = turn.status);
    tellPage({ type: "status", status: turn.status });
  }
  const samples = machine.take_samples();
  if (samples.length > 0) tellPage({ type: "sound", samples }, [samples.buffer as ArrayBuffer]);
  if (turn.copied !== null) tellPage({ type: "copied", text: turn.copied });
  if (turn.switchesFullScreen) tellPage({ type: "full-screen" });
  for (const text of machine.take_warnings()) tellPage({ type: "warning", text });
  kept.push(...turn.kept);
  if (turn.hasNewFiles) saveTiming.noteInput(performance.now());
  if (turn.kept.length > 0 || saveTiming.isDue(performance.now(), isReady)) save();
  return turn.wait > 0 ? Math.max(turn.wait, gaps().turns) : 0;
}

function schedule(wait: number): void {
  clearTimeout(timer);
  if (wait >= SHORTEST_TIMER) {
    timer = setTimeout(keepRunning, wait);
  } else if (!isTurnPosted) {
    isTurnPosted = true;
    immediate.port2.postMessage(null);
  }
}

function keepRunning(): void {
  try {
    if (isUsable()) schedule(turn());
  } catch (cause) {
    // A turn that has failed once would fail again, so this counts as a trap too.
    reportFailure(typeof cause === "string" ? new Error(cause) : cause);
  }
}

immediate.port1.onmessage = (): void => {
  isTurnPosted = false;
  keepRunning();
};

function input(act: () => void): void {
  inputs += 1;
  lastAttention = performance.now();
  saveTiming.noteInput(lastAttention);
  schedule(0);
  act();
}

serve<MachineCalls>({
  async open(module, files, wanted, snapshot) {
    workbench = await openWorkbench(module, files);
    machine = new Console(workbench, JSON.stringify(wanted), snapshot);
    launch = wanted;
    saveTiming.noteInput(performance.now());
    schedule(0);
  },
  catalogue: () => JSON.parse(catalogue()) as Catalogue,
  put(name, bytes) {
    workbench.put(name, bytes);
  },
  start(wanted) {
    input(() => {
      machine.start(JSON.stringify(wanted));
      launch = wanted;
    });
  },
  give(part) {
    input(() => {
      machine.give(JSON.stringify(part));
    });
  },
  enterLine(line) {
    input(() => {
      machine.enter_line(line);
    });
  },
  press(keys) {
    input(() => {
      for (const key of keys) machine.press(key);
    });
  },
  paste(text) {
    input(() => {
      machine.paste(text);
    });
  },
  setSight(visible, narrow) {
    [isVisible, isNarrow] = [visible, narrow];
    lastAttention = performance.now();
    schedule(0);
  },
  save,
});
