import { type Child, download } from "./dom.ts";
import { busy, button } from "./messages.ts";
import type { JobCalls, NamedBytes } from "./protocol.ts";
import { Cancelled, Remote } from "./remote.ts";

export type Job = Remote<JobCalls>;

/** Gives `work` a worker of its own, so that neither its length nor a trap can harm the machine. */
export async function runJob<Result>(
  module: WebAssembly.Module,
  title: string,
  files: NamedBytes[],
  work: (job: Job) => Promise<Result>,
): Promise<Result> {
  let showProgress: ((text: string) => void) | undefined;
  const job: Job = new Remote("job.js", (text: string) => showProgress?.(text));
  const end = (): void => {
    job.end(new Cancelled());
  };
  try {
    return await busy(title, end, async (progress) => {
      showProgress = progress;
      await job.call("open", module, files);
      return work(job);
    });
  } finally {
    end();
  }
}

/** Downloads one of the files that a job has made. Without that file there is no button. */
export function downloadButton(
  files: NamedBytes[],
  name: string,
  label: string,
  attributes: Record<string, string> = {},
): Child {
  const file = files.find((it) => it.name === name);
  return file && button(label, () => download(name, file.bytes), attributes);
}
