// The build makes a button of each line of IPS in the manual's tutorial. This makes them run.

import type { Desk } from "../desk.ts";
import { part } from "../dom.ts";
import { onClick } from "../messages.ts";

export function setUpTutorial({ emulator }: Desk): void {
  const lines = [...part("tutorial").querySelectorAll<HTMLButtonElement>("button.lesson")];
  const startAfresh = async (): Promise<void> => {
    await emulator.start({});
    for (const line of lines) line.classList.remove("done");
  };
  onClick(part("restart-tutorial"), startAfresh);
  for (const line of lines) {
    onClick(line, async () => {
      const { status, launch } = emulator;
      // Another program may have taken the tutorial's names, and its place in the chain.
      const isBare = !launch.mission && !launch.parts?.some(({ role }) => role === "program");
      if (!status?.isGerman || !isBare) await startAfresh();
      else if (status.focus !== "machine") await emulator.press("Escape", "Escape");
      await emulator.enterLine(line.textContent);
      line.classList.add("done");
    });
  }
}
