// Gives several machines the same input, and shows what each has made of it.

import type { Desk } from "../desk.ts";
import {
  checkbox,
  checkedValues,
  type Child,
  element,
  fill,
  find,
  part,
  picture,
  table,
} from "../dom.ts";
import { downloadButton, runJob } from "../jobs.ts";
import { onSubmit } from "../messages.ts";
import type {
  CompareRequest,
  CompareRow,
  Comparison,
  KnownFile,
  Launch,
  Part,
} from "../protocol.ts";
import type { Editor } from "./editor.ts";

const USUAL_MACHINES = [
  "m9097",
  "ground-1802",
  "ground-8080",
  "ground-z80",
  "ground-6502",
  "ihu-ao40",
];
const OWN_SYSTEM = "the system on show";

function isChecked(id: string): boolean {
  return find(id, HTMLInputElement).checked;
}

function request({ emulator }: Desk, editor: Editor): CompareRequest {
  const program: Part[] =
    isChecked("compare-source") && editor.file ? [{ name: editor.name, role: "program" }] : [];
  const enter = find("compare-line", HTMLInputElement).value.trim();
  if (!enter && program.length === 0)
    throw new Error("Give the machines a line, or the editor's program.");
  const entrant = (label: string): CompareRequest["entrants"][number] => {
    const base: Launch =
      label === OWN_SYSTEM
        ? emulator.launch
        : { machine: label, english: emulator.launch.english ?? false };
    const parts = (base.parts ?? []).filter(({ role }) => role !== "program").concat(program);
    return { label, launch: { ...base, parts, enter } };
  };
  const entrants = checkedValues(part("compare-machines")).map(entrant);
  if (entrants.length < 2) throw new Error("A comparison needs two machines.");
  const timedWord = find("compare-word", HTMLInputElement).value.trim() || null;
  return {
    entrants,
    timedWord,
    costs: isChecked("compare-costs"),
    lockstep: isChecked("compare-lockstep"),
    seconds: 0,
  };
}

function results(
  { rows }: Comparison,
  timedWord: string | null,
  fileButton: (label: string, name: string) => Child,
): Child {
  const count = (value?: number): string => value?.toLocaleString("en") ?? "-";
  const hasErrors = rows.some(({ error }) => error);
  const timings = timedWord ? [`Calls of ${timedWord}`, "Their cycles"] : [];
  const cells = ({ label, stack, work, timed, error }: CompareRow): Child[] => [
    label,
    stack,
    count(work?.cycles),
    work?.seconds.toFixed(6) ?? "-",
    ...(timedWord ? [count(timed?.calls), count(timed?.cycles)] : []),
    ...(hasErrors ? [error ?? "-"] : []),
    fileButton("Snapshot", `${label}.snapshot`),
  ];
  const headings = [
    "Machine",
    "Stack",
    "Cycles",
    "Seconds",
    ...timings,
    ...(hasErrors ? ["Error"] : []),
    "Last state",
  ];
  const caption = "Results. The cycles are the work alone; m9097 counts words";
  return (
    rows.length > 0 &&
    table(
      caption,
      headings,
      rows.map(cells),
      (column) => column >= 2 && column < 4 + timings.length,
    )
  );
}

function show(comparison: Comparison, timedWord: string | null, files: KnownFile[]): void {
  const fileButton = (label: string, name: string): Child =>
    downloadButton(files, name, label, { "aria-label": `${label}: ${name}` });
  const { agree, conclusion, costs, evidence, warnings } = comparison;
  const costRows = costs.map((it) => [
    it.word,
    it.machine,
    String(it.calls),
    it.mean_cycles.toFixed(1),
    it.mean_microseconds.toFixed(2),
  ]);
  const chart = files.find(({ name }) => name === "costs.png");
  fill(
    part("verdict"),
    element("strong", { class: agree ? "good" : "bad" }, `${conclusion.replace(/^t/, "T")}.`),
  );
  fill(
    part("comparison"),
    results(comparison, timedWord, fileButton),
    element(
      "ul",
      { class: "evidence" },
      ...[...evidence, ...warnings].map((line) => element("li", {}, line)),
    ),
    costs.length > 0 &&
      table(
        "What each word costs",
        ["Word", "Machine", "Calls", "Mean cycles", "Mean µs"],
        costRows,
        (column) => column >= 2,
      ),
    chart && picture(chart.bytes, "A chart of the costs in the table"),
    element(
      "div",
      { class: "buttons" },
      fileButton("Download the costs", "costs.csv"),
      fileButton("Download the chart", "costs.png"),
    ),
  );
  part("comparison").firstElementChild?.scrollIntoView({ block: "nearest" });
}

export function setUpCompare(desk: Desk, editor: Editor): void {
  const machines = desk.catalogue.machines.filter(({ hasIps }) => hasIps);
  const boxes = machines.map(({ name }) => checkbox(name, USUAL_MACHINES.includes(name), name));
  fill(part("compare-machines"), ...boxes, checkbox(OWN_SYSTEM, false, OWN_SYSTEM));
  onSubmit(part("compare-form"), async () => {
    const wanted = request(desk, editor);
    fill(part("verdict"));
    fill(part("comparison"));
    await runJob(desk.module, "Comparing", desk.workspace.files, async (job) => {
      show(await job.call("compare", wanted), wanted.timedWord, await job.call("written"));
    });
  });
}
