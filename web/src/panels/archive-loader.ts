// Starts one of the archive's systems or missions, at the user's click and never before.

import type { Desk } from "../desk.ts";
import { element, sizeText } from "../dom.ts";
import { busy, button, complain, say } from "../messages.ts";
import type { KnownFile, Launch } from "../protocol.ts";
import { addressOf, type ArchivedFile, type ArchiveEntry } from "../work/archive.ts";
import type { Opener } from "./opening.ts";

export class ArchiveLoader {
  readonly #desk: Desk;
  readonly #opener: Opener;
  /** Tries again what has failed for lack of a file. */
  #waiting: (() => Promise<void>) | undefined;

  constructor(desk: Desk, opener: Opener) {
    [this.#desk, this.#opener] = [desk, opener];
  }

  sizeOf(entry: ArchiveEntry): string {
    return sizeText(this.#desk.archive.filesOf(entry).reduce((sum, { size }) => sum + size, 0));
  }

  /** For a link, which must not make the browser contact anyone by itself. */
  offer(entry: ArchiveEntry, more: Launch): void {
    const { host } = new URL(this.#desk.archive.list.source);
    say(
      `This link is for “${entry.title}”, from AMSAT-DL's archive.`,
      button(`Fetch ${this.sizeOf(entry)} from ${host}`, () => this.load(entry, more)),
    );
  }

  async load(entry: ArchiveEntry, more: Launch = {}): Promise<void> {
    const { archive, emulator, workspace } = this.#desk;
    const [wanted, cancelling] = [archive.filesOf(entry), new AbortController()];
    const cancel = (): void => {
      cancelling.abort();
    };
    const outcomes = await busy("Fetching from the archive", cancel, () =>
      Promise.allSettled(wanted.map((file) => archive.get(file, cancelling.signal))),
    );
    if (cancelling.signal.aborted) return;
    const failure = outcomes.find((outcome) => outcome.status === "rejected");
    this.#waiting = failure && ((): Promise<void> => this.load(entry, more));
    if (failure) {
      const missing = wanted.filter((_, index) => outcomes[index]?.status === "rejected");
      this.#askFor(missing, (failure.reason as Error).message);
      return;
    }
    const files: KnownFile[] = outcomes.flatMap((outcome) =>
      outcome.status === "fulfilled" ? outcome.value : [],
    );
    for (const file of files) workspace.add({ ...file, isMadeHere: false });
    if (!entry.launch) {
      await this.#opener.telemetry.show(files.map(({ name }) => name));
      return;
    }
    const parts = [...(entry.launch.parts ?? []), ...(more.parts ?? [])];
    await emulator.start({ ...entry.launch, ...more, parts });
  }

  /** After the user has brought one of the archive's files. Returns whether anything was waiting for it. */
  async tryAgain(): Promise<boolean> {
    const waiting = this.#waiting;
    await waiting?.();
    return waiting !== undefined;
  }

  #askFor(missing: ArchivedFile[], cause: string): void {
    const item = (file: ArchivedFile): Node => {
      const href = addressOf(this.#desk.archive.list.pages, file);
      return element(
        "li",
        {},
        element("a", { href, target: "_blank", rel: "noreferrer" }, file.path),
      );
    };
    const [these, them] = missing.length === 1 ? ["this file", "it"] : ["these files", "them"];
    complain(
      `The archive could not be fetched: ${cause}. Download ${these} from AMSAT-DL's repository, and drop ${them} on this page:`,
      element("ul", {}, ...missing.map(item)),
    );
  }
}
