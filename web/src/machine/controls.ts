// The buttons around the screen. Most of them only press keys, which they name.

import { element, fill, find, part } from "../dom.ts";
import { type Action, button, onClick } from "../messages.ts";
import type { Status } from "../protocol.ts";
import type { Emulator } from "./emulator.ts";
import { focusScreen, switchFullScreen } from "./monitor.ts";

interface Control {
  label: string;
  /** With a blank between them. */
  keys: string;
  isShown?: (status: Status) => boolean;
  isOn?: (status: Status) => boolean;
}

const MAIN: Control[] = [
  { label: "Help", keys: "F1", isOn: ({ focus }) => focus === "help" },
  { label: "Pause", keys: "F2", isOn: ({ isPaused }) => isPaused },
  { label: "Turbo", keys: "F3", isOn: ({ isTurbo }) => isTurbo },
  {
    label: "Sound",
    keys: "F6",
    isOn: ({ isAudible }) => isAudible,
    isShown: ({ hasSound, isAudible }) => hasSound || isAudible,
  },
  { label: "Reset", keys: "F8" },
  { label: "Undo", keys: "F9" },
  { label: "Debugger", keys: "F12", isOn: ({ focus }) => focus === "debugger" },
];

const at =
  (wanted: Status["focus"], needed?: "isMission" | "hasOrbit" | "isSpacecraft") =>
  (status: Status): boolean =>
    status.focus === wanted && (!needed || status[needed]);

const OF_THE_MOMENT: Control[] = [
  { label: "Orders", keys: "Ctrl-O", isShown: at("machine", "isMission") },
  { label: "To perigee", keys: "Ctrl-P", isShown: at("machine", "hasOrbit") },
  { label: "To eclipse", keys: "Ctrl-E", isShown: at("machine", "hasOrbit") },
  { label: "Next page", keys: "Ctrl-T", isShown: at("machine", "isSpacecraft") },
  { label: "Raw block", keys: "Ctrl-X", isShown: at("machine", "isSpacecraft") },
  { label: "Reset by radio", keys: "Ctrl-R", isShown: at("machine", "isMission") },
  { label: "Previous", keys: "ArrowUp", isShown: at("orders") },
  { label: "Next", keys: "ArrowDown", isShown: at("orders") },
  { label: "Send", keys: "Enter", isShown: at("orders") },
  { label: "Edit it first", keys: "Tab", isShown: at("orders") },
  {
    label: "Page up",
    keys: "PageUp",
    isShown: ({ focus }) => focus === "help" || focus === "debugger",
  },
  {
    label: "Page down",
    keys: "PageDown",
    isShown: ({ focus }) => focus === "help" || focus === "debugger",
  },
  { label: "Leave", keys: "Escape", isShown: ({ focus }) => focus !== "machine" },
];

const DEBUGGER_COMMANDS = ["word", "step", "back word", "stack", "help"];

const MORE: Control[] = [
  { label: "Save a picture", keys: "F5" },
  { label: "Save a snapshot", keys: "Ctrl-K s" },
  { label: "Copy the text", keys: "Ctrl-K c" },
  { label: "Set the clock", keys: "F7" },
  { label: "Capitals", keys: "Ctrl-K k", isOn: ({ typesCapitals }) => typesCapitals },
];

/** Those that a phone lacks, and those that a browser keeps for itself. */
const KEYS: [label: string, key: string][] = [
  ["Esc", "Escape"],
  ["Tab", "Tab"],
  ["←", "ArrowLeft"],
  ["↑", "ArrowUp"],
  ["↓", "ArrowDown"],
  ["→", "ArrowRight"],
  ["Home", "Home"],
  ["End", "End"],
  ["PgUp", "PageUp"],
  ["PgDn", "PageDown"],
  ["Ins", "Insert"],
  ["Del", "Delete"],
  ["Backspace", "Backspace"],
  ["Return", "Enter"],
  ["Ctrl-N", "Ctrl-N"],
  ["Ctrl-T", "Ctrl-T"],
  ["Ctrl-W", "Ctrl-W"],
];

/** These would not reach the machine from the keyboard, so no button advertises them. */
const KEPT_BY_BROWSERS = ["F5", "F12"];

function controlButton(
  emulator: Emulator,
  { label, keys, isShown, isOn }: Control,
): HTMLButtonElement {
  const made = button(label, () => emulator.press(...keys.split(" ")));
  if (/^(F\d+|Ctrl-.)$/.test(keys) && !KEPT_BY_BROWSERS.includes(keys)) {
    made.append(element("kbd", { "aria-hidden": "true" }, keys));
  }
  return follow(emulator, made, isShown, isOn);
}

function follow(
  emulator: Emulator,
  target: HTMLButtonElement,
  isShown: Control["isShown"],
  isOn?: Control["isOn"],
): HTMLButtonElement {
  target.hidden = isShown !== undefined;
  emulator.listen((news) => {
    if (news.type !== "status") return;
    const isHidden = isShown?.(news.status) === false;
    // The focus would otherwise fall back to the top of the page.
    if (isHidden && document.activeElement === target)
      part("screen").focus({ preventScroll: true });
    if (target.hidden !== isHidden) target.hidden = isHidden;
    const pressed = isOn ? String(isOn(news.status)) : null;
    if (target.ariaPressed !== pressed) target.ariaPressed = pressed;
  });
  return target;
}

function textViewButton(): HTMLButtonElement {
  const toggle: Action = () =>
    (made.ariaPressed = String(part("monitor").classList.toggle("as-text")));
  const made = button("Show as text", toggle, { "aria-pressed": "false" });
  return made;
}

export function setUpControls(emulator: Emulator): void {
  const buttons = (controls: Control[]): HTMLButtonElement[] =>
    controls.map((it) => controlButton(emulator, it));
  const command = (line: string): HTMLButtonElement =>
    follow(
      emulator,
      button(line, () => emulator.enterLine(line), { class: "code" }),
      at("debugger"),
    );
  fill(part("main-controls"), ...buttons(MAIN));
  fill(part("moment-controls"), ...DEBUGGER_COMMANDS.map(command), ...buttons(OF_THE_MOMENT));
  fill(
    part("more-controls"),
    ...buttons(MORE),
    textViewButton(),
    button("Full screen", switchFullScreen),
  );

  const key = ([label, name]: [string, string]): HTMLButtonElement =>
    button(
      label,
      () => emulator.press(name),
      label.length === 1 ? { "aria-label": name.replace("Arrow", "Cursor ") } : {},
    );
  fill(part("key-controls"), ...KEYS.map(key));
  // After a click with the mouse, Enter and the space bar belong to the machine, not to that button.
  part("machine").addEventListener("click", ({ detail, target }) => {
    if (detail > 0 && (target as Element).closest(".buttons button")) focusScreen();
  });
  const letter = find("control-letter", HTMLSelectElement);
  fill(
    letter,
    ...Array.from("ABCDEFGHIJKLMNOPQRSTUVWXYZ\\^", (it) => element("option", {}, `Ctrl-${it}`)),
  );
  letter.value = "Ctrl-C";
  onClick(part("press-control"), () => emulator.press(letter.value));
}
