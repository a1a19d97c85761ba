// The dialog that makes a link to the machine and the editor's program.

import type { Desk } from "../desk.ts";
import { find, part, setText } from "../dom.ts";
import { attempt, onClick } from "../messages.ts";
import { ARCHIVE_FOLDER } from "../work/archive.ts";
import { type Link, writeLink } from "../work/link.ts";
import type { Editor } from "./editor.ts";

/** The link, and the names of the files that the machine needs and a link cannot carry. */
function linkOf({ archive, emulator, workspace }: Desk): [Link, string[]] {
  const {
    machine,
    mission,
    parts = [],
    english = false,
    assembler = false,
    enter,
  } = emulator.launch;
  const needed = parts.filter(({ role }) => role !== "program").map(({ name }) => name);
  const entry = archive.list.entries.find(({ launch }) =>
    launch?.mission
      ? launch.mission === mission
      : launch?.parts?.some(({ name, role }) => role === "system" && needed.includes(name)),
  );
  const isOwn = (name: string): boolean => workspace.file(name) !== undefined;
  const link: Link = {
    ...(machine && !isOwn(machine) && { machine }),
    ...(entry ? { archive: entry.id } : mission && !isOwn(mission) && { mission }),
    ...(enter && { enter }),
    english,
    assembler,
  };
  const leftOut = [machine ?? "", mission ?? "", ...needed].filter(isOwn);
  return [link, leftOut.filter((name) => !(entry && name.startsWith(ARCHIVE_FOLDER)))];
}

export function setUpShare(desk: Desk, editor: Editor): void {
  const [address, frame] = [
    find("share-link", HTMLInputElement),
    find("share-frame", HTMLTextAreaElement),
  ];
  const withProgram = find("share-program", HTMLInputElement);
  const update = async (): Promise<void> => {
    const [link, leftOut] = linkOf(desk);
    const program = withProgram.checked && editor.file?.bytes;
    [address.value, frame.value] = ["", ""];
    setText(
      part("share-advice"),
      leftOut.length > 0
        ? `A link cannot carry ${leftOut.join(", ")}. Send a snapshot instead.`
        : "",
    );
    try {
      const fragment =
        (await writeLink({ ...link, ...(program && { program }) })) || "machine=m9097";
      address.value = `${location.origin}${location.pathname}#${fragment}`;
      frame.value = `<iframe src="${address.value.replaceAll("&", "&amp;")}&amp;embed" title="ipsemu" width="720" height="680"></iframe>`;
    } catch (cause) {
      setText(part("share-advice"), (cause as Error).message);
    }
  };
  onClick(part("open-share"), async () => {
    withProgram.disabled = editor.file?.kind !== "program";
    withProgram.checked =
      !withProgram.disabled &&
      (desk.emulator.launch.parts ?? []).some(({ name }) => name === editor.name);
    setText(part("share-program-name"), editor.name);
    await update();
    find("share", HTMLDialogElement).showModal();
    address.select();
  });
  withProgram.addEventListener("change", () => {
    attempt(update);
  });
  part("copy-link").addEventListener("click", () => {
    address.select();
    const copy = async (): Promise<void> => navigator.clipboard.writeText(address.value);
    void copy()
      .then(
        () => "The link is copied.",
        () => "The browser would not copy it. It is selected, so Ctrl-C will.",
      )
      .then((text) => {
        setText(part("share-advice"), text);
      });
  });
}
