// Edits one of the user's files. Every change is stored at once.

import type { Desk } from "../desk.ts";
import { element, fill, find, option, part, setText } from "../dom.ts";
import { attempt, button, onClick, onFailure } from "../messages.ts";
import type { Bytes, Kind, Launch } from "../protocol.ts";
import { PROGRAM, type WorkFile } from "../work/workspace.ts";
import { showTab } from "./tabs.ts";

const EDITABLE: Kind[] = [
  "program",
  "system-source",
  "description",
  "scenario",
  "mission",
  "calibration",
];
const NEW_PROGRAM = ": SQUARE  DUP * ;\n12 SQUARE\n";

export function isEditable(file: WorkFile): boolean {
  return EDITABLE.includes(file.kind);
}

/** Old files are in Latin-1, and Windows may write UTF-16. */
function decoded(bytes: Bytes): string {
  const wide = { 0xfffe: "utf-16le", 0xfeff: "utf-16be" }[((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0)];
  try {
    return new TextDecoder(wide ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

/** The line that a message such as `clock.ips:12: …` names in a file. */
function lineNamed(message: string, name: string): number | undefined {
  const digits = /^\d+/.exec(message.split(`${name}:`)[1] ?? "");
  return digits ? Number(digits[0]) : undefined;
}

export class Editor {
  readonly #desk: Desk;
  readonly #open: (name: string) => Promise<void>;
  readonly #text = find("source", HTMLTextAreaElement);
  readonly #choice = find("source-name", HTMLSelectElement);
  #errorLine: number | undefined;
  /** The machine's alarms are about the text as it stands. */
  #isEntered = false;
  #isWriting = false;

  /** `open` uses a file that is no program. */
  constructor(desk: Desk, open: (name: string) => Promise<void>) {
    [this.#desk, this.#open] = [desk, open];
    this.#text.addEventListener("input", () => {
      attempt(() => {
        this.#store();
      });
    });
    this.#text.addEventListener("scroll", () => {
      this.#followScrolling();
    });
    this.#text.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      part("run").click();
    });
    this.#choice.addEventListener("change", () => {
      this.load(this.#choice.value);
    });
    onClick(part("run"), () => this.#run(true));
    onClick(part("add"), () => this.#run(false));
    onClick(part("new-source"), () => {
      this.#create();
      this.#text.focus();
    });
    onFailure((message) => {
      this.#pointAt(message);
    });
    desk.emulator.listen((news) => {
      if (news.type !== "status" || !this.#isEntered) return;
      for (const [ink, message] of news.status.notices) if (ink === "alarm") this.#pointAt(message);
    });
    desk.workspace.onChange((name) => {
      if (this.#isWriting) return;
      if (name === this.name || !this.file) this.#reload();
      else this.#listFiles();
    });
    this.#reload();
  }

  get name(): string {
    return this.#desk.workspace.editing ?? "";
  }

  get file(): WorkFile | undefined {
    return this.#desk.workspace.file(this.name);
  }

  load(name: string): void {
    this.#desk.workspace.remember({ editing: name });
    this.#reload();
  }

  show(name: string): void {
    this.load(name);
    showTab("editor");
  }

  /** To be called once the machine has been given the file. */
  expectErrors(): void {
    this.#isEntered = true;
  }

  #create(text = NEW_PROGRAM): void {
    const name = this.#desk.workspace.freeName("program.ips");
    const bytes = new TextEncoder().encode(text);
    this.#desk.workspace.put({ name, bytes, ...PROGRAM, isMadeHere: true });
    this.load(name);
  }

  #listFiles(): void {
    const names = this.#desk.workspace.files.filter(isEditable).map(({ name }) => name);
    fill(this.#choice, ...names.map((name) => option(name)));
    this.#choice.value = this.name;
  }

  #reload(): void {
    const file = this.file;
    this.#listFiles();
    this.#text.value = file ? decoded(file.bytes) : "";
    this.#text.scrollTo(0, 0);
    part("add").hidden = file !== undefined && file.kind !== "program";
    this.#forgetError();
  }

  #store(): void {
    const [file, text] = [this.file, this.#text.value];
    if (!file) {
      this.#create(text);
      return;
    }
    this.#isWriting = true;
    try {
      this.#desk.workspace.put({
        ...file,
        bytes: new TextEncoder().encode(text),
        isMadeHere: true,
      });
    } finally {
      this.#isWriting = false;
    }
    this.#forgetError();
  }

  /** IPS refuses to define a word twice, so a mended program needs a machine that has not seen it. */
  async #run(isAfresh: boolean): Promise<void> {
    const [{ emulator }, file] = [this.#desk, this.file];
    if (!file) throw new Error("The editor is empty. Type a program first.");
    this.#forgetError();
    const { name } = file;
    if (file.kind !== "program") {
      await this.#open(name);
    } else if (!emulator.status?.hasIps) {
      await emulator.paste(this.#text.value);
    } else if (isAfresh) {
      const parts = (emulator.launch.parts ?? []).filter(({ role }) => role !== "program");
      const launch: Launch = { ...emulator.launch, parts: [...parts, { name, role: "program" }] };
      delete launch.enter;
      await emulator.start(launch);
    } else {
      await emulator.give({ name, role: "program" });
    }
    this.expectErrors();
  }

  #forgetError(): void {
    [this.#errorLine, this.#isEntered] = [undefined, false];
    fill(part("source-error"));
    this.#text.ariaInvalid = null;
    const count = this.#text.value.split("\n").length;
    setText(
      part("line-numbers"),
      Array.from({ length: count }, (_, index) => index + 1).join("\n"),
    );
    this.#followScrolling();
  }

  #pointAt(message: string): void {
    const line = lineNamed(message, this.name);
    if (line === undefined || line === this.#errorLine) return;
    this.#errorLine = line;
    // The second line of an alarm tells how to mend the input on the screen.
    const [cause = ""] = message.split("\n");
    const go = button(`Go to line ${line}`, () => {
      this.#select(line);
    });
    fill(part("source-error"), element("p", {}, cause), go);
    this.#text.ariaInvalid = "true";
    this.#scrollTo(line);
  }

  #select(line: number): void {
    const lines = this.#text.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    this.#text.focus();
    this.#text.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    this.#scrollTo(line);
  }

  #scrollTo(line: number): void {
    const height = parseFloat(getComputedStyle(this.#text).lineHeight);
    this.#text.scrollTop = line * height - this.#text.clientHeight / 2;
    this.#followScrolling();
  }

  #followScrolling(): void {
    const { style } = part("source-frame");
    style.setProperty("--scrolled", `${this.#text.scrollTop}px`);
    style.setProperty("--error-line", String(this.#errorLine ?? 0));
    part("error-line").hidden = this.#errorLine === undefined;
  }
}
