/** In milliseconds. */
const SHORTEST_GAP = 200;
const LONGEST_WAIT_FOR_AN_ANSWER = 1000;
const GAP_WITHOUT_INPUT = 10_000;

/** Decides when the machine is saved: soon after input, and otherwise so seldom that it costs 0.5%. */
export class SaveTiming {
  #lastSave = -Infinity;
  #cost = 0;
  /** When the oldest input came that is in no save. */
  #unsavedSince: number | undefined;
  /** A save was made while the machine was still at work on an input. */
  #awaitsAnswer = false;

  noteInput(now: number): void {
    this.#unsavedSince ??= now;
  }

  noteSave(started: number, now: number, isReady: boolean): void {
    this.#awaitsAnswer = !isReady && (this.#awaitsAnswer || this.#unsavedSince !== undefined);
    this.#unsavedSince = undefined;
    this.#lastSave = now;
    this.#cost = now - started;
  }

  isDue(now: number, isReady: boolean): boolean {
    const gap = now - this.#lastSave;
    if (gap < Math.max(SHORTEST_GAP, 10 * this.#cost)) return false;
    if (this.#unsavedSince !== undefined) {
      return isReady || now - this.#unsavedSince > LONGEST_WAIT_FOR_AN_ANSWER;
    }
    return (this.#awaitsAnswer && isReady) || gap > Math.max(GAP_WITHOUT_INPUT, 200 * this.#cost);
  }
}
