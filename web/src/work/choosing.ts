// Decides whose work a tab shows. A link gets a workspace of its own, and so cannot touch saved work.

import type { Database } from "./database.ts";
import { filesOf, Workspace, type WorkspaceRecord } from "./workspace.ts";

const OWN = "own";
const VISITS_KEPT = 20;
/** A page that is being reloaded needs a moment to give up its lock. In milliseconds. */
const PATIENCE = 3000;

export interface Choice {
  workspace: Workspace;
  /** Why this is not the user's own workspace. */
  reason?: "link" | "other-tab";
}

/** Whether this tab now has the workspace to itself, until it closes. */
function claim(id: string): Promise<boolean> {
  // Only a page that has come over HTTPS or from this computer has locks.
  if (!isSecureContext) return Promise.resolve(true);
  return new Promise((resolve) => {
    const hold = (): Promise<never> => {
      resolve(true);
      return new Promise(() => undefined);
    };
    navigator.locks
      .request(`ipsemu ${id}`, { signal: AbortSignal.timeout(PATIENCE) }, hold)
      .catch(() => {
        resolve(false);
      });
  });
}

async function forgetOldVisits(database: Database): Promise<void> {
  const all = await database.read<WorkspaceRecord>("workspaces");
  const visits = all.filter(({ id }) => id !== OWN).sort((a, b) => b.used - a.used);
  for (const { id } of visits.slice(VISITS_KEPT - 1)) {
    await database.write("files", filesOf(id));
    await database.write("workspaces", id);
  }
}

export async function chooseWorkspace(database: Database, hasLink: boolean): Promise<Choice> {
  // The tab's history outlasts a reload, and is empty when a link is followed anew.
  let visit = (history.state as { visit?: string } | null)?.visit;
  if (!hasLink && visit === undefined && (await claim(OWN))) {
    return { workspace: await Workspace.load(database, OWN) };
  }
  if (visit === undefined || !(await claim(visit))) {
    visit = `visit ${Date.now()} ${Math.random()}`;
    await Promise.all([claim(visit), forgetOldVisits(database)]);
    history.replaceState({ visit }, "");
  }
  return {
    workspace: await Workspace.load(database, visit),
    reason: hasLink ? "link" : "other-tab",
  };
}
