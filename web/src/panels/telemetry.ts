// Decodes blocks or recordings of a beacon into a table and a plot.

import type { Desk } from "../desk.ts";
import {
  checkbox,
  checkedValues,
  type Child,
  download,
  element,
  fill,
  find,
  option,
  part,
  picture,
  scrolling,
  setText,
  table,
} from "../dom.ts";
import { downloadButton, runJob } from "../jobs.ts";
import { button, onSubmit } from "../messages.ts";
import type { Channel, Kind, KnownFile, Telemetry, TelemetryRequest } from "../protocol.ts";
import { showTab } from "./tabs.ts";

const DECODABLE: Kind[] = ["telemetry", "sound", "zip", "binary"];
/** The core gives no more. */
const MOST_ROWS = 5000;
const ROWS_ON_A_PAGE = 25;

function heading({ title, unit }: Channel): string {
  return unit ? `${title} (${unit})` : title;
}

function pagedTable({ rows, shown }: Telemetry): Child {
  const page = element("div");
  let first = 0;
  const turn = (by: number): void => {
    if (first + by >= 0 && first + by < rows.length) first += by;
    const visible = rows.slice(first, first + ROWS_ON_A_PAGE);
    const caption = `Readings ${first + 1} to ${first + visible.length} of ${rows.length < MOST_ROWS ? "" : "the first "}${rows.length}`;
    fill(
      page,
      table(
        caption,
        ["Block", "Time", "Z", ...shown.map(heading)],
        visible,
        (column) => column >= 2,
      ),
    );
  };
  turn(0);
  const turner = (label: string, by: number): Child =>
    rows.length > ROWS_ON_A_PAGE &&
    button(label, () => {
      turn(by);
    });
  const turners = element(
    "div",
    { class: "buttons" },
    turner("Earlier", -ROWS_ON_A_PAGE),
    turner("Later", ROWS_ON_A_PAGE),
  );
  return rows.length > 0 && element("div", {}, page, turners);
}

function folded(title: string, lines: string[], isOpen: boolean): Child {
  const text = scrolling(title, element("pre", {}, lines.join("\n")));
  return (
    lines.length > 0 &&
    element("details", isOpen ? { open: "" } : {}, element("summary", {}, title), text)
  );
}

export class TelemetryPanel {
  readonly #desk: Desk;
  /** The files whose channels are on offer. */
  #decoded = "";
  #offered = "";

  constructor(desk: Desk) {
    this.#desk = desk;
    onSubmit(part("telemetry-form"), () => this.#decode());
    desk.workspace.onChange(() => {
      this.#listFiles();
    });
    this.#listFiles();
  }

  async show(names: string[]): Promise<void> {
    showTab("telemetry");
    for (const box of part("telemetry-files").querySelectorAll("input"))
      box.checked = names.includes(box.value);
    const calibration = names.find(
      (name) => this.#desk.workspace.file(name)?.kind === "calibration",
    );
    if (calibration) find("telemetry-calibration", HTMLSelectElement).value = calibration;
    await this.#decode();
    part("telemetry-totals").scrollIntoView({ block: "nearest" });
  }

  #listFiles(): void {
    const named = (kinds: Kind[]): string[] =>
      this.#desk.workspace.files.filter(({ kind }) => kinds.includes(kind)).map(({ name }) => name);
    const [names, calibrations] = [named(DECODABLE), named(["calibration"])];
    if (this.#offered === JSON.stringify([names, calibrations])) return;
    this.#offered = JSON.stringify([names, calibrations]);
    const [chosen, calibration] = [
      checkedValues(part("telemetry-files")),
      find("telemetry-calibration", HTMLSelectElement),
    ];
    fill(
      part("telemetry-files"),
      ...names.map((name) => checkbox(name, chosen.includes(name) || names.length === 1, name)),
    );
    part("telemetry-empty").hidden = names.length > 0;
    const { value } = calibration;
    fill(calibration, option("", "built in"), ...calibrations.map((name) => option(name)));
    calibration.value = calibrations.includes(value) ? value : "";
  }

  #request(): TelemetryRequest {
    const files = checkedValues(part("telemetry-files"));
    if (files.length === 0) throw new Error("Choose a file to decode, or drop one on this page.");
    return {
      files,
      calibration: find("telemetry-calibration", HTMLSelectElement).value || null,
      raw: find("telemetry-raw", HTMLInputElement).value.trim() || null,
      cells:
        this.#decoded === files.join() ? checkedValues(part("telemetry-channels")).map(Number) : [],
      against: find("telemetry-against", HTMLSelectElement).value,
    };
  }

  async #run(request: TelemetryRequest): Promise<[Telemetry | null, KnownFile[]]> {
    const { emulator, module, workspace } = this.#desk;
    // The beacon's recording may have grown.
    await emulator.save();
    const files = workspace.files.filter(
      ({ name }) => request.files.includes(name) || name === request.calibration,
    );
    return runJob(module, "Decoding", files, async (job) => [
      await job.call("telemetry", request),
      await job.call("written"),
    ]);
  }

  async #decode(): Promise<void> {
    const request = this.#request();
    setText(part("telemetry-totals"), "");
    fill(part("telemetry-result"));
    const [result, files] = await this.#run(request);
    if (!result) return;
    const isShown = (cell: number): boolean => result.shown.some((it) => it.cell === cell);
    const boxes = result.channels.map((it) =>
      checkbox(String(it.cell), isShown(it.cell), element("span", { title: it.meaning }, it.title)),
    );
    fill(part("telemetry-channels"), ...boxes);
    part("telemetry-channel-choice").hidden = result.rows.length === 0;
    this.#decoded = request.files.join();
    this.#showResult(request, result, files);
  }

  #showResult(request: TelemetryRequest, result: Telemetry, files: KnownFile[]): void {
    const exportButton = (form: "csv" | "json"): Child =>
      button(`Download ${form.toUpperCase()}`, async () => {
        for (const { name, bytes } of (await this.#run({ ...request, export: form }))[1])
          download(name, bytes);
      });
    const plot = files.find(({ name }) => name === "plot.png");
    setText(part("telemetry-totals"), result.totals);
    fill(
      part("telemetry-result"),
      ...result.warnings.map((warning) => element("p", { class: "warning" }, warning)),
      element(
        "div",
        { class: "buttons" },
        exportButton("csv"),
        exportButton("json"),
        downloadButton(files, "plot.png", "Download the plot"),
      ),
      plot &&
        picture(
          plot.bytes,
          `A plot of ${result.shown.map(heading).join(", ")}. The table has its values`,
        ),
      pagedTable(result),
      folded("Messages", result.messages, result.rows.length === 0),
      folded("Logged events", result.events, false),
      ...result.carried.map(({ name, what }) =>
        element("p", {}, `${what} `, downloadButton(files, name, "Download it")),
      ),
    );
  }
}
