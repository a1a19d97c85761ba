// Takes in the files that are dropped anywhere on the page, or picked.

import type { Desk } from "../desk.ts";
import { find, part, sizeText } from "../dom.ts";
import { runJob } from "../jobs.ts";
import { attempt, clearMessage, onClick, say } from "../messages.ts";
import type { NamedBytes } from "../protocol.ts";
import { LARGEST_FILE } from "../work/workspace.ts";
import type { ArchiveLoader } from "./archive-loader.ts";
import type { Opener } from "./opening.ts";

async function read(file: File): Promise<NamedBytes> {
  const { name, size } = file;
  if (size > LARGEST_FILE)
    throw new Error(`${name}: its ${sizeText(size)} pass the page's limit of 64 MiB for a file`);
  const unreadable = (): Promise<never> =>
    Promise.reject(
      new Error(`${name}: it cannot be read. If it is a folder, drop its files or a zip of it`),
    );
  return { name, bytes: new Uint8Array(await file.arrayBuffer().catch(unreadable)) };
}

export function setUpDropping(
  { archive, module, workspace }: Desk,
  opener: Opener,
  loader: ArchiveLoader,
): void {
  const take = async (chosen: File[]): Promise<void> => {
    clearMessage();
    const files = await Promise.all(chosen.map(read));
    const areArchived = await Promise.all(files.map(({ bytes }) => archive.recognise(bytes)));
    if (areArchived.includes(true) && (await loader.tryAgain())) return;
    const known = await runJob(module, "Reading", files, (job) =>
      Promise.all(
        files.map(async (file) => ({ ...file, ...(await job.call("identify", file.name)) })),
      ),
    );
    for (const file of known) {
      const aside = workspace.add({ ...file, isMadeHere: false });
      if (aside) say(`The ${file.name} that was written here is now called ${aside}.`);
    }
    await opener.open(files.map(({ name }) => name));
  };

  const picker = find("picker", HTMLInputElement);
  picker.addEventListener("change", () => {
    const chosen = [...(picker.files ?? [])];
    // Otherwise the same file could not be picked again.
    picker.value = "";
    if (chosen.length > 0) attempt(() => take(chosen));
  });
  for (const id of ["pick", "pick-more"]) {
    onClick(part(id), () => {
      picker.click();
    });
  }

  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    part("drop-hint").hidden = false;
  });
  document.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) part("drop-hint").hidden = true;
  });
  document.addEventListener("drop", (event) => {
    part("drop-hint").hidden = true;
    const chosen = [...(event.dataTransfer?.files ?? [])];
    if (chosen.length === 0) return;
    event.preventDefault();
    attempt(() => take(chosen));
  });
}
