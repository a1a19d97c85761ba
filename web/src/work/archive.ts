// Gets files of AMSAT-DL's archive, which static/archive.json lists with their hashes.

import type { Bytes, Identity, KnownFile, Launch } from "../protocol.ts";
import type { Database } from "./database.ts";

/** Where `git clone` would put it, and where a mission looks. */
export const ARCHIVE_FOLDER = "IPS/";

export interface ArchivedFile extends Identity {
  path: string;
  size: number;
  sha256: string;
}

export interface ArchiveEntry {
  id: string;
  title: string;
  summary: string;
  paths: string[];
  /** With none, its files are telemetry. */
  launch?: Launch;
}

export interface ArchiveList {
  /** A file's path follows each of these: for its bytes, and for the page from which a person gets it. */
  source: string;
  pages: string;
  files: ArchivedFile[];
  entries: ArchiveEntry[];
}

async function sha256(bytes: Bytes): Promise<string> {
  if (!isSecureContext)
    throw new Error("a browser checks a hash only on a page that has come over HTTPS");
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function addressOf(start: string, file: ArchivedFile): string {
  return start + file.path.split("/").map(encodeURIComponent).join("/");
}

/** It stops as soon as there is more than `size`. */
async function readAtMost(response: Response, size: number): Promise<Bytes> {
  const [bytes, reader] = [new Uint8Array(size), response.body?.getReader()];
  let filled = 0;
  for (let piece = await reader?.read(); piece && !piece.done; piece = await reader?.read()) {
    if (filled + piece.value.length > size) {
      await reader?.cancel();
      throw new Error("the file that came is too long");
    }
    bytes.set(piece.value, filled);
    filled += piece.value.length;
  }
  return bytes.slice(0, filled);
}

export class Archive {
  readonly list: ArchiveList;
  readonly #database: Database | undefined;
  /** By their hashes, for a page that has no database. */
  readonly #known = new Map<string, Bytes>();

  constructor(list: ArchiveList, database: Database | undefined) {
    this.list = list;
    this.#database = database;
  }

  filesOf(entry: ArchiveEntry): ArchivedFile[] {
    return this.list.files.filter(({ path }) => entry.paths.includes(path));
  }

  /** Keeps a file that the user has brought, if it is one of the archive's. Returns whether it is. */
  async recognise(bytes: Bytes): Promise<boolean> {
    const alike = this.list.files.filter(({ size }) => size === bytes.length);
    const hash = alike.length > 0 && isSecureContext ? await sha256(bytes) : "";
    const file = alike.find((candidate) => candidate.sha256 === hash);
    if (file) await this.#keep(file, bytes);
    return file !== undefined;
  }

  /** From the browser's storage if it is there, and only otherwise from the network. */
  async get(file: ArchivedFile, signal: AbortSignal): Promise<KnownFile> {
    const [stored] = (await this.#database?.read<Bytes>("archive", file.sha256)) ?? [];
    const bytes = stored ?? this.#known.get(file.sha256) ?? (await this.#fetch(file, signal));
    return { name: ARCHIVE_FOLDER + file.path, bytes, kind: file.kind, what: file.what };
  }

  async #fetch(file: ArchivedFile, signal: AbortSignal): Promise<Bytes> {
    const request = fetch(addressOf(this.list.source, file), {
      signal,
      credentials: "omit",
      referrerPolicy: "no-referrer",
    });
    const response = await request.catch(() =>
      Promise.reject(new Error("the server could not be reached")),
    );
    if (!response.ok) throw new Error(`the server answered with the status ${response.status}`);
    const bytes = await readAtMost(response, file.size);
    if ((await sha256(bytes)) !== file.sha256)
      throw new Error("the file that came has the wrong hash");
    await this.#keep(file, bytes);
    return bytes;
  }

  async #keep(file: ArchivedFile, bytes: Bytes): Promise<void> {
    this.#known.set(file.sha256, bytes);
    // A full storage only means that it is fetched again next time.
    await this.#database?.write("archive", file.sha256, bytes).catch(() => undefined);
  }
}
