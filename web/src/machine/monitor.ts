// Shows the machine: its screen as a picture and as text, its status, and its notices.

import { element, fill, find, part, setText } from "../dom.ts";
import { attempt } from "../messages.ts";
import type { Bytes, Status, View } from "../protocol.ts";
import type { Workspace } from "../work/workspace.ts";
import type { Emulator } from "./emulator.ts";
import { Painter } from "./painter.ts";

/** Below this many CSS pixels, a flight's view is drawn in fewer columns. */
const NARROW = 560;
/** A moving pointer keeps the picture smooth, which the worker hears of this often. */
const MILLISECONDS_BETWEEN_MOVEMENTS = 1000;

const FIRST_HINT =
  "The machine is running. Type  125 -20 *  and press Enter: the answer shows at the top.";

/** `isUntouched` is until the first input. */
function statusShower(): (status: Status, isUntouched: boolean) => void {
  let shownNotices = "";
  return (status, isUntouched) => {
    setText(part("status-machine"), status.machine);
    setText(part("status-pace"), status.pace);
    setText(part("status-clock"), status.clock);
    setText(
      part("status-state"),
      [status.state, status.typesCapitals && "capitals"].filter(Boolean).join(" · "),
    );
    Object.assign(part("status").dataset, { ready: status.isReady, seconds: status.seconds });
    const notices = [...status.notices, ...(status.note ? [["label", status.note]] : [])];
    if (notices.length === 0 && isUntouched && status.hasIps) notices.push(["label", FIRST_HINT]);
    if (shownNotices === JSON.stringify(notices)) return;
    shownNotices = JSON.stringify(notices);
    fill(
      part("notices"),
      ...notices.map(([ink, text]) => element("p", { class: `ink-${ink}` }, text)),
    );
  };
}

/** So that the user can type at once. A finger has no keys to give it. */
export function focusScreen(): void {
  if (matchMedia("(pointer: fine)").matches) part("screen").focus({ preventScroll: true });
}

export async function switchFullScreen(): Promise<void> {
  if (!document.fullscreenEnabled)
    throw new Error("This browser does not let the page fill the screen.");
  await (document.fullscreenElement
    ? document.exitFullscreen()
    : part("monitor").requestFullscreen());
}

export function setUpMonitor(emulator: Emulator, workspace: Workspace): void {
  const [painter, showStatus] = [new Painter(find("picture", HTMLCanvasElement)), statusShower()];
  let latest: [View, Bytes] | undefined;
  let isUntouched = true;
  let room = 0;
  let isPaintDue = false;
  const repaint = (): void => {
    if (isPaintDue) return;
    isPaintDue = true;
    requestAnimationFrame(() => {
      isPaintDue = false;
      if (latest) painter.paint(...latest, room);
    });
  };
  const showSaving = (text: string): void => {
    setText(part("status-saved"), workspace.isLasting ? text : "not saved");
  };
  emulator.listen((news) => {
    if (news.type === "input") isUntouched = false;
    if (news.type === "view") {
      latest = [news.view, news.pixels];
      setText(part("screen-text"), news.view.text);
      repaint();
    } else if (news.type === "status") showStatus(news.status, isUntouched);
    else if (news.type === "input") showSaving("saving");
    else if (news.type === "stored" && news.isComplete) showSaving("saved");
    else if (news.type === "copied") attempt(() => navigator.clipboard.writeText(news.text));
    else if (news.type === "full-screen") attempt(switchFullScreen);
  });

  const tellSight = (): void => {
    attempt(() => emulator.setSight(!document.hidden, part("screen").clientWidth < NARROW));
    room = part("picture").clientWidth * devicePixelRatio;
    repaint();
  };
  let lastMovement = 0;
  document.addEventListener("pointermove", ({ timeStamp }) => {
    if (timeStamp - lastMovement < MILLISECONDS_BETWEEN_MOVEMENTS) return;
    lastMovement = timeStamp;
    tellSight();
  });
  new ResizeObserver(tellSight).observe(part("screen"));
  document.addEventListener("visibilitychange", () => {
    tellSight();
    // A phone may close a hidden page without a word.
    if (document.hidden && emulator.status) attempt(() => emulator.save());
  });
}
