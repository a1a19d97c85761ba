// The two ways to type: key by key at the screen, and line by line below it.

import { find, part } from "../dom.ts";
import { attempt, onSubmit } from "../messages.ts";
import type { Emulator } from "./emulator.ts";

const NAMED_KEYS =
  /^(Enter|Tab|Backspace|Delete|Insert|Escape|Arrow\w+|Home|End|Page\w+|F[1-46-9])$/;
/** Copying, pasting, and the way to the address bar. */
const LEFT_TO_THE_BROWSER = /^[cvl]$/i;

/** The name by which the machine knows a key, or nothing if the browser is to have it. */
function nameOf(event: KeyboardEvent): string | undefined {
  const { key, ctrlKey, altKey, metaKey, shiftKey } = event;
  const isCharacter = /^.$/u.test(key);
  // Windows reports AltGr as Ctrl with Alt, and a Mac makes signs such as # with Alt.
  if (isCharacter && !metaKey && (altKey ? ctrlKey || !/[a-z\d]/i.test(key) : !ctrlKey)) return key;
  if (metaKey || altKey) return undefined;
  if (ctrlKey) {
    const isOurs =
      /^[a-z\\^]$/i.test(key) && !LEFT_TO_THE_BROWSER.test(key) && (!shiftKey || key === "^");
    return isOurs ? `Ctrl-${key}` : undefined;
  }
  return NAMED_KEYS.test(key) && !(shiftKey && ["Tab", "Insert"].includes(key)) ? key : undefined;
}

function setUpScreenKeys(emulator: Emulator): void {
  const screen = part("screen");
  let isWithinWord = false;
  screen.addEventListener("keydown", (event) => {
    const name = nameOf(event);
    // Tab completes a word that has just been begun. At any other time it must lead out of the screen.
    if (name === undefined || (name === "Tab" && !isWithinWord)) return;
    event.preventDefault();
    isWithinWord = /^\S$/.test(name);
    // A key that is held must not flip a switch back, or confirm a reset.
    if (!(event.repeat && /^F\d/.test(name))) attempt(() => emulator.press(name));
  });
  document.addEventListener("paste", (event) => {
    if (document.activeElement !== screen) return;
    event.preventDefault();
    attempt(() => emulator.paste(event.clipboardData?.getData("text") ?? ""));
  });
}

function setUpLine(emulator: Emulator): void {
  const line = find("line", HTMLInputElement);
  const history: string[] = [];
  let recalled = 0;
  onSubmit(part("line-form"), () => {
    const text = line.value;
    if (text.trim() && history.at(-1) !== text) history.push(text);
    [line.value, recalled] = ["", history.length];
    // A phone's keyboard puts in typographic signs, which IPS lacks.
    return emulator.enterLine(
      text.replace(/[“”„]/g, '"').replace(/[‘’]/g, "'").replace(/[–—]/g, "-"),
    );
  });
  line.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const name = nameOf(event) ?? "";
    if (step) {
      recalled = Math.min(Math.max(recalled + step, 0), history.length);
      line.value = history[recalled] ?? "";
    } else if (/^(Escape|F\d|Ctrl-[oper])$/.test(name)) {
      if (!event.repeat) attempt(() => emulator.press(name));
    } else {
      return;
    }
    event.preventDefault();
  });
  emulator.listen((news) => {
    if (news.type !== "status") return;
    const { focus, hasIps, isSpacecraft } = news.status;
    const ofMachine = isSpacecraft
      ? "Send a command"
      : hasIps
        ? "Type a line of IPS"
        : "Type a line";
    const prompt = {
      help: "Find a word",
      debugger: "A command for the debugger",
      machine: ofMachine,
      orders: ofMachine,
    };
    if (line.placeholder !== prompt[focus]) line.placeholder = prompt[focus];
  });
}

export function setUpKeyboard(emulator: Emulator): void {
  setUpScreenKeys(emulator);
  setUpLine(emulator);
}
