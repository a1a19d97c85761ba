import automaton from "../../examples/automaton.ips";
import beacon from "../../examples/beacon.ips";
import clock from "../../examples/clock.ips";
import eclipse from "../../examples/eclipse.ips";
import eclipseScenario from "../../examples/eclipse.ron";
import orbit from "../../examples/orbit.ips";
import type { KnownFile, Launch, Part } from "./protocol.ts";
import { areEqual, PROGRAM, type Workspace } from "./work/workspace.ts";

export interface Example {
  title: string;
  summary: string;
  machine: string;
  /** The program comes first. */
  files: Record<string, string>;
}

export const FIRST_EXAMPLE: Example = {
  title: "An orbit",
  summary: "A satellite in its long ellipse, drawn while you go on typing",
  machine: "m9097",
  files: { "orbit.ips": orbit },
};

export const EXAMPLES: Example[] = [
  FIRST_EXAMPLE,
  {
    title: "A clock",
    summary: "Large digits, on a ground station with an 1802",
    machine: "ground-1802",
    files: { "clock.ips": clock },
  },
  {
    title: "A cellular automaton",
    summary: "On a Z80. Type 110 RULE ! while it runs",
    machine: "ground-z80",
    files: { "automaton.ips": automaton },
  },
  {
    title: "A beacon",
    summary: "AO-40's computer draws its orbit by radio. Switch the sound on",
    machine: "ihu-ao40",
    files: { "beacon.ips": beacon },
  },
  {
    title: "An eclipse",
    summary: "A flight program looks after its battery",
    machine: "ihu-ao13",
    files: { "eclipse.ips": eclipse, "eclipse.ron": eclipseScenario },
  },
];

/** Puts its files among the user's. A copy that the user has changed stays as it is. */
export function install(example: Example, workspace: Workspace): Launch {
  const place = ([wanted, text]: [string, string]): Part => {
    const bytes = new TextEncoder().encode(text);
    const isScenario = wanted.endsWith(".ron");
    const name =
      workspace.files.find((file) => areEqual(file.bytes, bytes))?.name ??
      workspace.freeName(wanted);
    const file: KnownFile = isScenario
      ? { name, bytes, kind: "scenario", what: "a scenario" }
      : { name, bytes, ...PROGRAM };
    workspace.put({ ...file, isMadeHere: false });
    return { name, role: isScenario ? "scenario" : "program" };
  };
  return { machine: example.machine, parts: Object.entries(example.files).map(place) };
}
