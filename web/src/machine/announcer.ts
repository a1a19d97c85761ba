// Reads out the lines of the screen that an input has changed, for whoever uses a screen reader.

import { part } from "../dom.ts";
import type { Emulator } from "./emulator.ts";

/** In milliseconds: a pause in the typing, and the longest wait for a machine that stays busy. */
const PAUSE = 500;
const PATIENCE = 5000;
const LONGEST_ANNOUNCEMENT = 600;

/** Without the rules and drawings, which would be spelt out sign by sign. */
function spokenLines(text: string): string[] {
  const tidy = (line: string): string =>
    line
      .replace(/([-.#= ])[-.#= ]{2,}(?=[ -]|$)/g, " ")
      .replace(/ +/g, " ")
      .trim();
  return text
    .split("\n")
    .map(tidy)
    .filter((line) => /\w/.test(line));
}

export function setUpAnnouncer(emulator: Emulator): void {
  let before: string[] | undefined;
  /** Until then, the status is still that from before the input. */
  let hasArrived = false;
  let timer: number | undefined;
  const currentLines = (): string[] => spokenLines(part("screen-text").textContent);
  const announce = (waited: number): void => {
    if (!hasArrived || (!emulator.status?.isReady && waited < PATIENCE)) {
      timer = window.setTimeout(announce, PAUSE, hasArrived ? waited + PAUSE : 0);
      return;
    }
    const changed = currentLines().filter((line) => !before?.includes(line));
    part("announcement").textContent = changed.join(". ").slice(0, LONGEST_ANNOUNCEMENT);
    before = undefined;
  };
  emulator.listen((news) => {
    if (news.type === "stored") hasArrived = news.isComplete;
    if (news.type !== "input") return;
    hasArrived = false;
    before ??= currentLines();
    clearTimeout(timer);
    timer = window.setTimeout(announce, PAUSE, 0);
  });
}
