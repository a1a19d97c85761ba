// What the page itself has to tell the user, and the buttons whose failures end up here.

import { type Child, element, fill, part } from "./dom.ts";
import { Cancelled, Trap } from "./remote.ts";

export type Action = () => unknown;

/** A message quotes names and lines from files, which can have any length. */
const LONGEST_MESSAGE = 2000;
/** Shorter work shows no sign of being under way. In milliseconds. */
const NOTICEABLE = 300;

const failureListeners: ((text: string) => void)[] = [];

export function clearMessage(): void {
  fill(part("message"));
}

function show(style: string, content: Child[]): void {
  const close = element("button", { type: "button", class: "close", "aria-label": "Dismiss" }, "×");
  close.onclick = clearMessage;
  fill(
    part("message"),
    element("div", { class: `toast ${style}` }, element("div", {}, ...content), close),
  );
}

function paragraph(text: string): Node {
  return element(
    "p",
    {},
    text.length > LONGEST_MESSAGE ? `${text.slice(0, LONGEST_MESSAGE)}…` : text,
  );
}

export function say(text: string, ...more: Child[]): void {
  show("", [paragraph(text), ...more]);
}

export function complain(text: string, ...more: Child[]): void {
  show("failure", [paragraph(text), ...more]);
}

export function onFailure(listener: (text: string) => void): void {
  failureListeners.push(listener);
}

export function report(cause: unknown): void {
  if (cause instanceof Cancelled) return;
  const text = cause instanceof Error ? cause.message : String(cause);
  if (cause instanceof Trap) {
    complain(
      "The emulator has failed at that. If you gave it a file, that is probably damaged. Your work is kept.",
      element("details", {}, element("summary", {}, "For a report of the fault"), paragraph(text)),
    );
  } else {
    complain(text);
    for (const listener of failureListeners) listener(text);
  }
}

/** Runs `action` for an event, and shows its failure. */
export function attempt(action: Action): void {
  void (async (): Promise<void> => {
    await action();
  })().catch(report);
}

export function onClick(target: HTMLElement, action: Action): void {
  target.addEventListener("click", () => {
    clearMessage();
    attempt(action);
  });
}

export function onSubmit(form: HTMLElement, action: Action): void {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    clearMessage();
    attempt(action);
  });
}

export function button(
  label: Child,
  action: Action,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, label);
  onClick(made, action);
  return made;
}

/** Shows that `work` is under way, with a button to cancel it. `work` can tell how far it has got. */
export async function busy<Result>(
  title: string,
  cancel: () => void,
  work: (progress: (text: string) => void) => Promise<Result>,
): Promise<Result> {
  const detail = element("span", { class: "quiet", "aria-hidden": "true" });
  const bar = element(
    "div",
    { class: "toast busy" },
    element("p", {}, `${title}… `, detail),
    button("Cancel", cancel),
  );
  const timer = setTimeout(() => {
    part("busy").append(bar);
  }, NOTICEABLE);
  try {
    return await work((text) => (detail.textContent = text));
  } finally {
    clearTimeout(timer);
    bar.remove();
  }
}
