import type { Bytes, Identity, KnownFile, SavedMachine } from "../protocol.ts";
import type { Database } from "./database.ts";

export interface WorkFile extends KnownFile {
  /** It was written here, so the user may have no other copy. */
  isMadeHere: boolean;
}

export interface WorkspaceRecord {
  id: string;
  /** When it was last saved, in milliseconds since 1970. */
  used: number;
  machine?: SavedMachine;
  /** The name of the file in the editor. */
  editing?: string;
}

/** What the core would say of a program that the page has made itself. */
export const PROGRAM: Identity = { kind: "program", what: "a program or a text" };

export const LARGEST_FILE = 64 << 20;
const MOST_BYTES = 128 << 20;
const MOST_FILES = 1000;

export function filesOf(id: string): IDBKeyRange {
  // An array sorts after every string.
  return IDBKeyRange.bound([id], [id, []]);
}

export function areEqual(a: Bytes, b: Bytes): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

/** The user's files and machine. With no database they last only as long as the page. */
export class Workspace {
  readonly #files = new Map<string, WorkFile>();
  readonly #listeners: ((name: string, isFromMachine: boolean) => void)[] = [];
  #record: WorkspaceRecord = { id: "", used: 0 };
  #database: Database | undefined;
  #writing: Promise<unknown> = Promise.resolve();
  #hasFailed = false;
  onStorageFailure: ((cause: unknown) => void) | undefined;

  static async load(database: Database, id: string): Promise<Workspace> {
    const loaded = new Workspace();
    const [record] = await database.read<WorkspaceRecord>("workspaces", id);
    for (const file of await database.read<WorkFile>("files", filesOf(id)))
      loaded.#files.set(file.name, file);
    loaded.#record = record ?? { id, used: 0 };
    loaded.#database = database;
    return loaded;
  }

  get isLasting(): boolean {
    return this.#database !== undefined && !this.#hasFailed;
  }

  get machine(): SavedMachine | undefined {
    return this.#record.machine;
  }

  get editing(): string | undefined {
    return this.#record.editing;
  }

  get files(): WorkFile[] {
    const order = new Intl.Collator("en", { numeric: true });
    return [...this.#files.values()].sort((a, b) => order.compare(a.name, b.name));
  }

  file(name: string): WorkFile | undefined {
    return this.#files.get(name);
  }

  onChange(listener: (name: string, isFromMachine: boolean) => void): void {
    this.#listeners.push(listener);
  }

  remember(change: Pick<WorkspaceRecord, "machine" | "editing">): void {
    this.#record = { ...this.#record, ...change, used: Date.now() };
    this.#track(this.#database?.write("workspaces", this.#record.id, this.#record));
  }

  put(file: WorkFile, isFromMachine = false): void {
    let size = file.bytes.length;
    for (const other of this.#files.values())
      size += other.name === file.name ? 0 : other.bytes.length;
    const isTooMuch =
      size > MOST_BYTES || (!this.#files.has(file.name) && this.#files.size >= MOST_FILES);
    if (isTooMuch) {
      throw new Error(
        `${file.name}: the page holds at most 1000 files, of 128 MiB together; delete some under Files`,
      );
    }
    this.#files.set(file.name, file);
    this.#changed(file.name, isFromMachine);
  }

  remove(name: string, isFromMachine = false): void {
    this.#files.delete(name);
    this.#changed(name, isFromMachine);
  }

  /** `name`, or if that is taken, the same with a number before its extension. */
  freeName(name: string): string {
    let free = name;
    for (let number = 2; this.#files.has(free); number++)
      free = name.replace(/(\.[^./]*)?$/, `-${number}$&`);
    return free;
  }

  /** Replaces no file that was written here, but puts it aside. Returns the name that it then has. */
  add(file: WorkFile): string | undefined {
    const old = this.#files.get(file.name);
    const aside =
      old?.isMadeHere && !areEqual(old.bytes, file.bytes) ? this.freeName(file.name) : undefined;
    if (old && aside) this.put({ ...old, name: aside });
    this.put(file);
    return aside;
  }

  /** Waits until the browser has stored every change so far. */
  async stored(): Promise<void> {
    await this.#writing;
  }

  #changed(name: string, isFromMachine: boolean): void {
    this.#track(this.#database?.write("files", [this.#record.id, name], this.#files.get(name)));
    for (const listener of this.#listeners) listener(name, isFromMachine);
  }

  #track(write: Promise<void> | undefined): void {
    const settled = write?.catch((cause: unknown) => {
      if (!this.#hasFailed) this.onStorageFailure?.(cause);
      this.#hasFailed = true;
    });
    this.#writing = Promise.all([this.#writing, settled]).then(() => undefined);
  }
}
