import type { Desk } from "./desk.ts";
import { find, part, setText } from "./dom.ts";
import { openFirstMachine } from "./first-machine.ts";
import { setUpAnnouncer } from "./machine/announcer.ts";
import { setUpControls } from "./machine/controls.ts";
import { Emulator } from "./machine/emulator.ts";
import { setUpKeyboard } from "./machine/keyboard.ts";
import { focusScreen, setUpMonitor } from "./machine/monitor.ts";
import { setUpSpeaker } from "./machine/speaker.ts";
import { complain } from "./messages.ts";
import { ArchiveLoader } from "./panels/archive-loader.ts";
import { setUpCompare } from "./panels/compare.ts";
import { setUpDropping } from "./panels/dropping.ts";
import { setUpFiles } from "./panels/files.ts";
import { setUpGallery } from "./panels/gallery.ts";
import { Opener } from "./panels/opening.ts";
import { setUpSetUp } from "./panels/set-up.ts";
import { setUpShare } from "./panels/share.ts";
import { setUpTabs } from "./panels/tabs.ts";
import { setUpTutorial } from "./panels/tutorial.ts";
import { Archive, type ArchiveList } from "./work/archive.ts";
import { type Choice, chooseWorkspace } from "./work/choosing.ts";
import { Database } from "./work/database.ts";
import { asksToBeEmbedded } from "./work/link.ts";
import { Workspace } from "./work/workspace.ts";

const VISIT_REASONS = {
  link: "This tab shows a link. What you do here is kept apart from your saved work.",
  "other-tab": "Your saved work is open in another tab. What you do here is kept apart from it.",
};

/** Another site's page must not be able to show the user's work, or to lure a click onto it. */
const isEmbedded = window.top !== window.self || asksToBeEmbedded(location.hash);

async function ownFile(name: string): Promise<Response> {
  const response = await fetch(name);
  if (!response.ok)
    throw new Error(`${name}: the server answered with the status ${response.status}`);
  return response;
}

function warnOfStorage(cause: unknown): void {
  complain(
    `The browser does not let this page store your work, so download what you want to keep. (${String(cause)})`,
  );
}

async function openStorage(): Promise<Choice & { database?: Database }> {
  try {
    if (isEmbedded) return { workspace: new Workspace() };
    const database = await Database.open();
    return { database, ...(await chooseWorkspace(database, location.hash.length > 1)) };
  } catch (cause) {
    warnOfStorage(cause);
    return { workspace: new Workspace() };
  }
}

function setUpPanels(desk: Desk): ArchiveLoader {
  const opener = new Opener(desk);
  const loader = new ArchiveLoader(desk, opener);
  setUpGallery(desk, opener.editor, loader);
  setUpTutorial(desk);
  setUpFiles(desk, opener);
  setUpCompare(desk, opener.editor);
  setUpSetUp(desk);
  setUpShare(desk, opener.editor);
  setUpDropping(desk, opener, loader);
  opener.editor.expectErrors();
  return loader;
}

async function start(): Promise<void> {
  document.body.classList.toggle("embedded", isEmbedded);
  find("whole-page", HTMLAnchorElement).hash = location.hash.replace(
    /(?<=[#&])embed(=[^&]*)?&?/,
    "",
  );
  addEventListener("hashchange", () => {
    location.reload();
  });
  setUpTabs();
  const [module, list, { database, workspace, reason }] = await Promise.all([
    ownFile("ipsemu.wasm").then(async (response) =>
      WebAssembly.compile(await response.arrayBuffer()),
    ),
    ownFile("archive.json").then((response) => response.json() as Promise<ArchiveList>),
    openStorage(),
  ]);
  workspace.onStorageFailure = warnOfStorage;
  part("visit").hidden = !reason;
  setText(part("visit-reason"), reason ? VISIT_REASONS[reason] : "");

  const [emulator, archive] = [new Emulator(module, workspace), new Archive(list, database)];
  setUpMonitor(emulator, workspace);
  setUpControls(emulator);
  setUpKeyboard(emulator);
  setUpAnnouncer(emulator);
  setUpSpeaker(emulator);
  const wish = await openFirstMachine(emulator, workspace, archive);
  const loader = setUpPanels({
    module,
    emulator,
    workspace,
    archive,
    catalogue: await emulator.catalogue(),
  });
  if (wish) loader.offer(wish.entry, wish.more);
  part("loading").remove();
  // An embedded page must not take the keys from its host.
  if (!isEmbedded && document.activeElement === document.body) focusScreen();
}

start().catch((cause: unknown) => {
  const advice =
    "Reload the page to try again. It needs WebAssembly, and a server: it cannot be opened as a file.";
  setText(part("loading"), `The emulator could not start: ${(cause as Error).message}. ${advice}`);
});
