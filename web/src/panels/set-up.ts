// The dialog in which the user chooses a machine, and what each file is to it.

import type { Desk } from "../desk.ts";
import { element, fill, find, option, part, setText } from "../dom.ts";
import { clearMessage, onClick, report } from "../messages.ts";
import type { Kind, Launch, Part, Profile, Role } from "../protocol.ts";
import { Cancelled, Trap } from "../remote.ts";

export const GROUPS: [Profile["group"], string][] = [
  ["spacecraft", "Spacecraft"],
  ["real", "Real computers"],
  ["invented", "Machines that never existed in this form"],
];

const ROLE_NAMES: Record<Role, string> = {
  system: "boot it",
  snapshot: "resume it",
  rom: "a ROM",
  flash: "the flash",
  program: "enter it into IPS",
  uplink: "send its blocks as they are cut",
  tape: "the tape",
  scenario: "the scenario",
  replay: "the sensors replay it",
  camera: "what the camera sees",
  calibration: "the calibration",
};

/** The likeliest comes first. */
export const ROLES: Partial<Record<Kind, Role[]>> = {
  program: ["program", "tape", "uplink"],
  "system-source": ["system", "program"],
  image: ["system", "tape", "rom"],
  binary: ["rom", "system", "tape", "flash", "uplink", "camera"],
  telemetry: ["replay", "tape", "uplink"],
  sound: ["tape", "replay"],
  zip: ["system"],
  snapshot: ["snapshot"],
  scenario: ["scenario"],
  calibration: ["calibration"],
  picture: ["camera"],
};

function listMachines({ catalogue, workspace }: Desk): void {
  const group = (label: string, options: Node[]): Node | false =>
    options.length > 0 && element("optgroup", { label }, ...options);
  const profiles = (wanted: string): Node[] =>
    catalogue.machines
      .filter((it) => it.group === wanted)
      .map(({ name, summary }) => option(name, `${name}: ${summary}`));
  const own = workspace.files
    .filter(({ kind }) => kind === "description")
    .map(({ name }) => option(name));
  fill(
    part("set-up-machine"),
    option("", "Whichever suits the files"),
    group("Your descriptions", own),
    ...GROUPS.map(([name, label]) => group(label, profiles(name))),
  );
}

function listFiles({ workspace }: Desk, parts: Part[]): void {
  const place = (name: string): number => parts.findIndex((it) => it.name === name) >>> 0;
  const usable = workspace.files
    .filter(({ kind }) => ROLES[kind])
    .sort((a, b) => place(a.name) - place(b.name));
  const rows = usable.map(({ name, kind }) => {
    const roles = (ROLES[kind] ?? []).map((role) => option(role, ROLE_NAMES[role]));
    const choice = element("select", { name }, option("", "not used"), ...roles);
    choice.value = parts[place(name)]?.role ?? "";
    return element(
      "label",
      { class: "file-role" },
      element("span", { class: "code" }, name),
      choice,
    );
  });
  fill(part("set-up-files"), ...rows);
}

function chosenLaunch(): Launch {
  const choices = [...part("set-up-files").querySelectorAll("select")].filter(({ value }) => value);
  const machine = find("set-up-machine", HTMLSelectElement).value;
  return {
    ...(machine && { machine }),
    parts: choices.map(({ name, value }) => ({ name, role: value as Role })),
    english: find("set-up-english", HTMLInputElement).checked,
    assembler: find("set-up-assembler", HTMLInputElement).checked,
  };
}

export function showSetUp(desk: Desk, launch: Launch, advice = ""): void {
  listMachines(desk);
  listFiles(desk, launch.parts ?? []);
  find("set-up-machine", HTMLSelectElement).value = launch.machine ?? "";
  find("set-up-english", HTMLInputElement).checked = launch.english ?? false;
  find("set-up-assembler", HTMLInputElement).checked = launch.assembler ?? false;
  setText(part("set-up-advice"), advice);
  setText(part("set-up-error"), "");
  find("set-up", HTMLDialogElement).showModal();
}

export function setUpSetUp(desk: Desk): void {
  const dialog = find("set-up", HTMLDialogElement);
  onClick(part("open-set-up"), () => {
    showSetUp(desk, desk.emulator.launch);
  });
  part("set-up-form").addEventListener("submit", (event) => {
    if (event.submitter?.id !== "set-up-start") return;
    clearMessage();
    // The dialog closes meanwhile, so that a long start can be cancelled.
    desk.emulator.start(chosenLaunch()).catch((cause: unknown) => {
      if (cause instanceof Trap || cause instanceof Cancelled) {
        report(cause);
      } else {
        dialog.showModal();
        setText(part("set-up-error"), (cause as Error).message);
      }
    });
  });
}
