// Decides what to do with the files that the user has dropped, picked or clicked.

import type { Desk } from "../desk.ts";
import { element } from "../dom.ts";
import { runJob } from "../jobs.ts";
import { type Action, button, say } from "../messages.ts";
import type { KnownFile, Launch, Part } from "../protocol.ts";
import { Editor, isEditable } from "./editor.ts";
import { ROLES, showSetUp } from "./set-up.ts";
import { TelemetryPanel } from "./telemetry.ts";

export type Use = [label: string, action: Action];

export class Opener {
  readonly editor: Editor;
  readonly telemetry: TelemetryPanel;
  readonly #desk: Desk;
  /** The last files that could not be used, and why. The cause may name one that is missing. */
  #failure: { names: string[]; cause: string } | undefined;

  constructor(desk: Desk) {
    this.#desk = desk;
    this.editor = new Editor(desk, (name) => this.open([name]));
    this.telemetry = new TelemetryPanel(desk);
  }

  /** What can be done with a file. The first is what dropping it does. */
  uses({ name, kind }: KnownFile): Use[] {
    const { emulator } = this.#desk;
    const boot: Use = ["Boot", () => emulator.start({ parts: [{ name, role: "system" }] })];
    const decode: Use = ["Decode telemetry", () => this.telemetry.show([name])];
    const play: Use = ["Play as a tape", () => this.#play(name)];
    const give = (label: string, role: Part["role"]): Use => [
      label,
      () => emulator.give({ name, role }),
    ];
    switch (kind) {
      case "program":
        return [["Enter", () => this.#enter(name)]];
      case "system-source":
      case "image":
        return [boot];
      case "binary":
        return [
          [
            "Use as…",
            () => {
              this.#askAbout([name]);
            },
          ],
          play,
        ];
      case "telemetry":
        return [decode];
      case "sound":
        return emulator.status?.hasCassette ? [play, decode] : [decode, play];
      case "zip":
        return [boot, decode, ["Unpack", () => this.#unpack(name)]];
      case "snapshot":
        return [["Resume", () => emulator.start({ parts: [{ name, role: "snapshot" }] })]];
      case "description":
        return [["Switch on", () => emulator.start({ machine: name })]];
      case "mission":
        return [["Fly", () => emulator.start({ mission: name })]];
      case "scenario":
        return [give("Follow", "scenario")];
      case "calibration":
        return [give("Use at the station", "calibration")];
      case "picture":
        return [give("Show to the camera", "camera")];
      case "other":
        return [];
    }
  }

  /** A file that earlier ones were lacking is not used by itself: those are tried again. */
  async open(dropped: string[]): Promise<void> {
    const failure = this.#failure;
    const isMissed = dropped.some((name) =>
      failure?.cause.includes(`${name}: there is no such file`),
    );
    const names = failure && isMissed ? failure.names : dropped;
    this.#failure = undefined;
    await this.#use(names).catch((cause: unknown) => {
      this.#failure = { names, cause: String(cause) };
      throw cause;
    });
  }

  async #use(names: string[]): Promise<void> {
    const files = names.flatMap((name) => this.#desk.workspace.file(name) ?? []);
    const useless = files.find(({ kind }) => kind === "other");
    if (useless) throw new Error(`${useless.name}: ${useless.what}`);
    const edited = files.find(isEditable);
    if (edited && edited.name !== this.editor.name) this.editor.load(edited.name);
    const [first] = files;
    if (!first) return;
    if (files.length > 1) {
      await this.#openTogether(files);
    } else if (first.kind === "zip") {
      const choices = this.uses(first).map(([label, action]) => button(label, action));
      say(
        `What shall be done with ${first.name}?`,
        element("div", { class: "buttons" }, ...choices),
      );
    } else {
      await this.uses(first)[0]?.[1]();
    }
  }

  #launchOf(files: KnownFile[]): Launch {
    const [machine, mission] = ["description", "mission"].map(
      (wanted) => files.find(({ kind }) => kind === wanted)?.name,
    );
    // A mission names its own files, and a description its ROMs.
    const loose = mission ? [] : files.filter(({ kind }) => !(machine && kind === "binary"));
    const parts = loose.flatMap(({ name, kind }) =>
      (ROLES[kind] ?? []).slice(0, 1).map((role) => ({ name, role })),
    );
    return { ...(machine && !mission && { machine }), ...(mission && { mission }), parts };
  }

  async #openTogether(files: KnownFile[]): Promise<void> {
    const [launch, names] = [this.#launchOf(files), files.map(({ name }) => name)];
    const parts = launch.parts ?? [];
    if (files.every(({ kind }) => ["telemetry", "sound", "zip", "calibration"].includes(kind))) {
      await this.telemetry.show(names);
    } else if (!launch.mission && files.some(({ kind }) => kind === "binary")) {
      this.#askAbout(names);
    } else if (
      launch.machine ||
      launch.mission ||
      parts.some(({ role }) => ["system", "snapshot"].includes(role))
    ) {
      await this.#desk.emulator.start(launch);
    } else {
      for (const part of parts) await this.#desk.emulator.give(part);
    }
    this.editor.expectErrors();
  }

  #askAbout(names: string[]): void {
    const { catalogue, emulator, workspace } = this.#desk;
    const launch = this.#launchOf(names.flatMap((name) => workspace.file(name) ?? []));
    const running = catalogue.machines.find(({ name }) => name === emulator.status?.machine);
    const advice =
      "Nothing in a ROM, a raw program or a tape says what it is for. Choose its machine and its use.";
    showSetUp(
      this.#desk,
      { ...(running?.hasSocket && { machine: running.name }), ...launch },
      advice,
    );
  }

  async #enter(name: string): Promise<void> {
    const { emulator } = this.#desk;
    const program: Part = { name, role: "program" };
    this.editor.show(name);
    if (emulator.status?.hasIps) {
      await emulator.give(program);
      this.editor.expectErrors();
    } else {
      say(
        "This machine runs no IPS. The editor's Run types the text on its keyboard.",
        button("Enter it on a machine with IPS", () => emulator.start({ parts: [program] })),
      );
    }
  }

  async #play(name: string): Promise<void> {
    const { catalogue, emulator } = this.#desk;
    const tape: Part = { name, role: "tape" };
    if (emulator.status?.hasCassette) {
      await emulator.give(tape);
    } else {
      const station = catalogue.machines.find((it) => it.hasCassette && it.group === "invented");
      await emulator.start({ ...(station && { machine: station.name }), parts: [tape] });
    }
  }

  async #unpack(name: string): Promise<void> {
    const { module, workspace } = this.#desk;
    const zip = workspace.files.filter((file) => file.name === name);
    const members = await runJob(module, `Unpacking ${name}`, zip, async (job) => {
      await job.call(
        "unpack",
        name,
        name.replace(/\.zip$/i, "") + (/\.zip$/i.test(name) ? "" : " unpacked"),
      );
      return job.call("written");
    });
    for (const member of members) workspace.add({ ...member, isMadeHere: false });
    say(`The members of ${name} are under Files: ${members.length} in all.`);
  }
}
