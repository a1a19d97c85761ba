import { download } from "../dom.ts";
import { attempt, busy, complain, report } from "../messages.ts";
import type {
  Bytes,
  Catalogue,
  Launch,
  MachineCalls,
  MachineNews,
  Part,
  Save,
  Status,
} from "../protocol.ts";
import { Cancelled, Remote } from "../remote.ts";
import type { Workspace } from "../work/workspace.ts";

export type News = MachineNews | { type: "input" } | { type: "stored"; isComplete: boolean };

/** A machine that traps again so soon after it was resumed would only go on doing so. In milliseconds. */
const PROBATION = 15_000;
const LONGEST_PASTE = 4 << 20;

/** The machine in its worker. If that fails, a new one resumes the last save. */
export class Emulator {
  readonly #module: WebAssembly.Module;
  readonly #workspace: Workspace;
  readonly #listeners: ((news: News) => void)[] = [];
  #worker: Remote<MachineCalls> | undefined;
  #launch: Launch = {};
  #status: Status | undefined;
  #inputs = 0;
  #sight: [isVisible: boolean, isNarrow: boolean] = [true, false];
  #lastTrap = -Infinity;
  #isOpeningFile = false;

  constructor(module: WebAssembly.Module, workspace: Workspace) {
    this.#module = module;
    this.#workspace = workspace;
    workspace.onChange((name, isFromMachine) => {
      if (!isFromMachine)
        attempt(() => this.#worker?.call("put", name, workspace.file(name)?.bytes));
    });
  }

  get launch(): Launch {
    return this.#launch;
  }

  get status(): Status | undefined {
    return this.#status;
  }

  listen(listener: (news: News) => void): void {
    this.#listeners.push(listener);
  }

  /** Switches the first machine on, in a new worker. */
  async open(launch: Launch, snapshot?: Bytes): Promise<void> {
    this.#worker?.end(new Cancelled());
    let isRunning = false;
    const worker = new Remote<MachineCalls>("machine.js", this.#hear, (trap) => {
      if (!isRunning) return;
      report(trap);
      // The saved machine is not to blame for a damaged file.
      const isRepeated = !this.#isOpeningFile && performance.now() - this.#lastTrap < PROBATION;
      if (!this.#isOpeningFile) this.#lastTrap = performance.now();
      attempt(() => (isRepeated ? this.#giveUpSavedMachine(trap) : this.resume()));
    });
    [this.#worker, this.#inputs] = [worker, 0];
    await worker.call("open", this.#module, this.#workspace.files, launch, snapshot);
    [this.#launch, isRunning] = [launch, true];
    await worker.call("setSight", ...this.#sight);
  }

  /** With no saved machine, it switches the plainest one on. */
  async resume(): Promise<void> {
    const saved = this.#workspace.machine;
    await this.open(saved?.launch ?? {}, saved?.snapshot).catch(async (cause: unknown) => {
      if (!saved || cause instanceof Cancelled) throw cause;
      await this.#giveUpSavedMachine(cause as Error);
    });
  }

  catalogue(): Promise<Catalogue> {
    return this.#remote.call("catalogue");
  }

  async start(launch: Launch): Promise<void> {
    await this.#withFiles("Starting", () => this.#input().call("start", launch));
    this.#launch = launch;
  }

  give(part: Part): Promise<void> {
    return this.#withFiles(`Reading ${part.name}`, () => this.#input().call("give", part));
  }

  enterLine(line: string): Promise<void> {
    return this.#input().call("enterLine", line);
  }

  press(...keys: string[]): Promise<void> {
    return this.#input().call("press", keys);
  }

  async paste(text: string): Promise<void> {
    if (text.length > LONGEST_PASTE)
      throw new Error("That text is larger than 4 MiB, the limit for a source.");
    await this.#input().call("paste", text);
  }

  async setSight(isVisible: boolean, isNarrow: boolean): Promise<void> {
    this.#sight = [isVisible, isNarrow];
    await this.#worker?.call("setSight", isVisible, isNarrow);
  }

  /** Brings the workspace up to date, with the machine and all that it has recorded. */
  save(): Promise<void> {
    return this.#remote.call("save");
  }

  get #remote(): Remote<MachineCalls> {
    if (!this.#worker) throw new Error("The emulator is still loading.");
    return this.#worker;
  }

  #input(): Remote<MachineCalls> {
    const remote = this.#remote;
    this.#inputs += 1;
    this.#announce({ type: "input" });
    return remote;
  }

  /** A file may take long to read, or be so damaged that it traps. So the machine is saved first. */
  async #withFiles(title: string, work: () => Promise<void>): Promise<void> {
    const cancel = (): void => {
      attempt(() => this.resume());
    };
    // Both calls leave at once, so that no key can come between them.
    const saved = this.save();
    this.#isOpeningFile = true;
    try {
      await busy(title, cancel, () => Promise.all([saved, work()]));
    } finally {
      this.#isOpeningFile = false;
    }
  }

  async #giveUpSavedMachine(cause: Error): Promise<void> {
    const [name, bytes] = [
      this.#workspace.freeName("rescued.snapshot"),
      this.#workspace.machine?.snapshot,
    ];
    if (bytes)
      this.#workspace.put({ name, bytes, kind: "snapshot", what: "a snapshot", isMadeHere: true });
    await this.open({});
    complain(
      `The saved machine cannot go on (${cause.message}). It is kept under Files as ${name}.`,
    );
  }

  readonly #hear = (news: MachineNews): void => {
    if (news.type === "status") this.#status = news.status;
    if (news.type === "warning") complain(news.text);
    if (news.type === "save") attempt(() => this.#store(news.save));
    this.#announce(news);
  };

  #announce(news: News): void {
    for (const listener of this.#listeners) listener(news);
  }

  async #store({ launch, snapshot, written, deleted, kept, inputs }: Save): Promise<void> {
    this.#workspace.remember({ machine: { launch, snapshot } });
    for (const name of deleted) this.#workspace.remove(name, true);
    for (const file of written) {
      this.#workspace.put({ ...file, isMadeHere: true }, true);
      if (kept.includes(file.name)) download(file.name, file.bytes);
    }
    await this.#workspace.stored();
    this.#announce({ type: "stored", isComplete: inputs === this.#inputs });
  }
}
