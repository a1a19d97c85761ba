// What both workers do: load the WebAssembly, and answer the page's calls in order.

import loadCore, { Workbench } from "../../build/ipsemu.js";
import type { Bytes, Call, Identity, KnownFile, NamedBytes, Reply } from "../protocol.ts";

let hasTrapped = false;

export function tell(news: unknown, transfer: Transferable[] = []): void {
  postMessage({ type: "news", news } satisfies Reply<unknown>, { transfer });
}

/** The core throws a string at a mistake of the user's. Anything else is a trap. */
export function reportFailure(cause: unknown, id = -1): void {
  if (typeof cause === "string") {
    postMessage({ type: "refusal", id, text: cause } satisfies Reply<never>);
  } else if (!hasTrapped) {
    hasTrapped = true;
    const text = cause instanceof Error ? cause.message : "unknown";
    postMessage({ type: "trap", text } satisfies Reply<never>);
  }
}

export function isUsable(): boolean {
  return !hasTrapped;
}

export type Served<Calls> = {
  [Method in keyof Calls]: Calls[Method] extends (...parameters: infer P) => infer R
    ? (...parameters: P) => R | Promise<R>
    : never;
};

export function serve<Calls>(methods: Served<Calls>): void {
  const table = methods as Record<string, (...parameters: unknown[]) => unknown>;
  const answer = async ({ id, method, parameters }: Call): Promise<void> => {
    try {
      if (hasTrapped) return;
      const result = await table[method]?.(...parameters);
      postMessage({ type: "result", id, result } satisfies Reply<never>);
    } catch (cause) {
      reportFailure(cause, id);
    }
  };
  let previous = Promise.resolve();
  addEventListener("message", (event: MessageEvent<Call>) => {
    previous = previous.then(() => answer(event.data));
  });
}

export async function openWorkbench(
  module: WebAssembly.Module,
  files: NamedBytes[],
): Promise<Workbench> {
  await loadCore({ module_or_path: module });
  const workbench = new Workbench();
  for (const { name, bytes } of files) workbench.put(name, bytes);
  return workbench;
}

export function identify(workbench: Workbench, name: string): Identity {
  return JSON.parse(workbench.identify(name)) as Identity;
}

export function takeChanges(workbench: Workbench): { written: KnownFile[]; deleted: string[] } {
  const written: KnownFile[] = [];
  const deleted: string[] = [];
  for (const name of workbench.take_changes()) {
    const bytes = workbench.read(name) as Bytes | undefined;
    if (bytes) written.push({ name, bytes, ...identify(workbench, name) });
    else deleted.push(name);
  }
  return { written, deleted };
}
