// What runs when the page opens: the saved machine, a link's, or an example.

import { FIRST_EXAMPLE, install } from "./examples.ts";
import type { Emulator } from "./machine/emulator.ts";
import { complain } from "./messages.ts";
import type { Bytes, Launch } from "./protocol.ts";
import { type Archive, ARCHIVE_FOLDER, type ArchiveEntry } from "./work/archive.ts";
import { readLink } from "./work/link.ts";
import { PROGRAM, type Workspace } from "./work/workspace.ts";

const LINKED_PROGRAM = "link.ips";

/** What a link wants from the archive, for which the user must first be asked. */
export interface Wish {
  entry: ArchiveEntry;
  more: Launch;
}

function withProgram(launch: Launch, program: Bytes | undefined, workspace: Workspace): Launch {
  if (!program) return launch;
  if (!workspace.file(LINKED_PROGRAM)) {
    workspace.put({ name: LINKED_PROGRAM, bytes: program, ...PROGRAM, isMadeHere: false });
    workspace.remember({ editing: LINKED_PROGRAM });
  }
  return { ...launch, parts: [{ name: LINKED_PROGRAM, role: "program" }] };
}

async function followLink(
  emulator: Emulator,
  workspace: Workspace,
  { list }: Archive,
): Promise<Wish | undefined> {
  const { archive: wanted, program, ...link } = await readLink(location.hash);
  const entry = list.entries.find(({ id }) => id === (wanted ?? link.mission));
  if (wanted !== undefined && !entry) {
    throw new Error(
      `The link's "archive" is none of ${list.entries.map(({ id }) => id).join(", ")}.`,
    );
  }
  const launch = withProgram(link, program, workspace);
  await (workspace.machine || entry ? emulator.resume() : emulator.open(launch));
  const isFetched = entry?.paths.every((path) => workspace.file(ARCHIVE_FOLDER + path));
  return entry && !isFetched ? { entry, more: launch } : undefined;
}

export async function openFirstMachine(
  emulator: Emulator,
  workspace: Workspace,
  archive: Archive,
): Promise<Wish | undefined> {
  if (location.hash.length > 1) {
    return followLink(emulator, workspace, archive).catch(async (cause: unknown) => {
      await emulator.resume();
      complain(
        `This link does not work, so another machine is running.\n${(cause as Error).message}`,
      );
      return undefined;
    });
  }
  if (workspace.machine) {
    await emulator.resume();
  } else {
    const launch = install(FIRST_EXAMPLE, workspace);
    workspace.remember({ editing: launch.parts?.[0]?.name ?? "" });
    await emulator.open(launch);
  }
  return undefined;
}
