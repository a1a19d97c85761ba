import type { Emulator } from "./machine/emulator.ts";
import type { Catalogue } from "./protocol.ts";
import type { Archive } from "./work/archive.ts";
import type { Workspace } from "./work/workspace.ts";

/** What every panel works with. */
export interface Desk {
  module: WebAssembly.Module;
  emulator: Emulator;
  workspace: Workspace;
  archive: Archive;
  catalogue: Catalogue;
}
