import type { Call, Reply } from "./protocol.ts";

type Method<Calls, Name extends keyof Calls> = Extract<
  Calls[Name],
  (...parameters: never) => unknown
>;

/** The WebAssembly has failed in the middle of its work. */
export class Trap extends Error {}

/** The user has ended the work, and needs no message about that. */
export class Cancelled extends Error {}

/** A worker, whose methods the page calls. */
export class Remote<Calls> {
  readonly #worker: Worker;
  readonly #waiting = new Map<
    number,
    { resolve(result: unknown): void; reject(cause: Error): void }
  >();
  #nextId = 0;
  #ending: Error | undefined;

  constructor(script: string, hear: (news: never) => void, onTrap?: (trap: Trap) => void) {
    const trapped = (text: string): void => {
      const trap = new Trap(text);
      this.end(trap);
      onTrap?.(trap);
    };
    this.#worker = new Worker(script, { type: "module" });
    this.#worker.onerror = (event): void => {
      event.preventDefault();
      trapped(event.message || `${script} could not be loaded`);
    };
    this.#worker.onmessage = ({ data }: MessageEvent<Reply<never>>): void => {
      if (this.#ending) return;
      if (data.type === "news") {
        hear(data.news);
      } else if (data.type === "trap") {
        trapped(data.text);
      } else {
        const call = this.#waiting.get(data.id);
        this.#waiting.delete(data.id);
        if (data.type === "result") call?.resolve(data.result);
        else call?.reject(new Error(data.text));
      }
    };
  }

  call<Name extends keyof Calls & string>(
    method: Name,
    ...parameters: Parameters<Method<Calls, Name>>
  ): Promise<ReturnType<Method<Calls, Name>>> {
    if (this.#ending) return Promise.reject(this.#ending);
    const id = this.#nextId++;
    this.#worker.postMessage({ id, method, parameters } satisfies Call);
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  /** Every call that is waiting, and every later one, fails with `cause`. */
  end(cause: Error): void {
    this.#ending ??= cause;
    this.#worker.terminate();
    for (const call of this.#waiting.values()) call.reject(cause);
    this.#waiting.clear();
  }
}
