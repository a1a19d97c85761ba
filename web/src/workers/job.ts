// A worker for one piece of work. The page throws it away afterwards, or sooner if the user cancels.

import type { Workbench } from "../../build/ipsemu.js";
import type { Bytes, Comparison, JobCalls, Telemetry } from "../protocol.ts";
import { identify, openWorkbench, serve, takeChanges, tell } from "./serving.ts";

let workbench: Workbench;

serve<JobCalls>({
  async open(module, files) {
    workbench = await openWorkbench(module, files);
  },
  identify: (name) => identify(workbench, name),
  compare: (request) =>
    JSON.parse(workbench.compare(JSON.stringify(request), { tell })) as Comparison,
  telemetry: (request) =>
    JSON.parse(workbench.telemetry(JSON.stringify(request))) as Telemetry | null,
  unpack(name, folder) {
    workbench.unpack(name, folder);
  },
  soundOf: (name) => workbench.sound_of(name) as Bytes,
  written: () => takeChanges(workbench).written,
});
