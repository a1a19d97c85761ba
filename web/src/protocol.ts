// What the page and its workers tell each other. web/core has the same types in Rust.

export type Bytes = Uint8Array<ArrayBuffer>;

export type Kind =
  | "program"
  | "system-source"
  | "image"
  | "binary"
  | "telemetry"
  | "sound"
  | "zip"
  | "snapshot"
  | "description"
  | "scenario"
  | "mission"
  | "calibration"
  | "picture"
  | "other";

export interface NamedBytes {
  name: string;
  bytes: Bytes;
}

export interface Identity {
  kind: Kind;
  /** The same in words, or why the file is of no use. */
  what: string;
}

export interface KnownFile extends NamedBytes, Identity {}

/** What a file is used as. */
export type Role =
  | "system"
  | "snapshot"
  | "rom"
  | "flash"
  | "program"
  | "uplink"
  | "tape"
  | "scenario"
  | "replay"
  | "camera"
  | "calibration";

export interface Part {
  name: string;
  role: Role;
}

/** What to switch on. A machine or a mission is built in, or else a file's name. */
export interface Launch {
  machine?: string;
  mission?: string;
  parts?: Part[];
  english?: boolean;
  assembler?: boolean;
  enter?: string;
}

export interface SavedMachine {
  launch: Launch;
  snapshot: Bytes;
}

export interface Profile {
  name: string;
  summary: string;
  group: "spacecraft" | "real" | "invented";
  hasIps: boolean;
  hasSocket: boolean;
  hasCassette: boolean;
}

export interface Catalogue {
  machines: Profile[];
  missions: { name: string; summary: string }[];
}

export type Ink = "phosphor" | "label" | "notice" | "alarm" | "earth";

export interface Status {
  machine: string;
  pace: string;
  clock: string;
  state: string;
  focus: "machine" | "help" | "debugger" | "orders";
  isPaused: boolean;
  isTurbo: boolean;
  isAudible: boolean;
  typesCapitals: boolean;
  isReady: boolean;
  notices: [Ink, string][];
  note: string | null;
  seconds: number;
  hasIps: boolean;
  isGerman: boolean;
  isSpacecraft: boolean;
  isMission: boolean;
  hasOrbit: boolean;
  hasCassette: boolean;
  hasSound: boolean;
}

export interface View {
  width: number;
  height: number;
  text: string;
}

export interface Turn {
  wait: number;
  view: View | null;
  status: Status | null;
  copied: string | null;
  switchesFullScreen: boolean;
  kept: string[];
  hasNewFiles: boolean;
}

export interface Save extends SavedMachine {
  written: KnownFile[];
  deleted: string[];
  /** Of those written, the ones that the user has asked for. */
  kept: string[];
  /** How many inputs the machine had been given. */
  inputs: number;
}

export type MachineNews =
  | { type: "view"; view: View; pixels: Bytes }
  | { type: "status"; status: Status }
  | { type: "sound"; samples: Int16Array }
  | { type: "copied"; text: string }
  | { type: "full-screen" }
  | { type: "warning"; text: string }
  | { type: "save"; save: Save };

export interface MachineCalls {
  open(module: WebAssembly.Module, files: NamedBytes[], launch: Launch, snapshot?: Bytes): void;
  catalogue(): Catalogue;
  put(name: string, bytes?: Bytes): void;
  start(launch: Launch): void;
  give(part: Part): void;
  enterLine(line: string): void;
  press(keys: string[]): void;
  paste(text: string): void;
  /** It also shows that the user is there. */
  setSight(isVisible: boolean, isNarrow: boolean): void;
  save(): void;
}

export interface CompareRequest {
  entrants: { label: string; launch: Launch }[];
  timedWord: string | null;
  costs: boolean;
  lockstep: boolean;
  seconds: number;
}

export interface CompareRow {
  label: string;
  stack: string;
  work: { cycles: number; seconds: number } | null;
  timed: { calls: number; cycles: number; seconds: number } | null;
  totalCycles: number;
  error: string | null;
}

export interface Cost {
  word: string;
  machine: string;
  calls: number;
  mean_cycles: number;
  mean_microseconds: number;
}

export interface Comparison {
  rows: CompareRow[];
  costs: Cost[];
  agree: boolean;
  evidence: string[];
  conclusion: string;
  warnings: string[];
}

export interface TelemetryRequest {
  files: string[];
  calibration: string | null;
  raw: string | null;
  cells: number[];
  against: string;
  export?: "csv" | "json";
}

export interface Channel {
  cell: number;
  title: string;
  unit: string;
  meaning: string;
}

export interface Telemetry {
  totals: string;
  channels: Channel[];
  shown: Channel[];
  rows: string[][];
  messages: string[];
  events: string[];
  carried: { name: string; what: string }[];
  warnings: string[];
}

export interface JobCalls {
  open(module: WebAssembly.Module, files: NamedBytes[]): void;
  identify(name: string): Identity;
  compare(request: CompareRequest): Comparison;
  telemetry(request: TelemetryRequest): Telemetry | null;
  unpack(name: string, folder: string): void;
  soundOf(name: string): Bytes;
  /** The files that the job has made. */
  written(): KnownFile[];
}

export interface Call {
  id: number;
  method: string;
  parameters: unknown[];
}

export type Reply<News> =
  | { type: "result"; id: number; result: unknown }
  /** The user can mend it, and the worker goes on. */
  | { type: "refusal"; id: number; text: string }
  /** The WebAssembly has stopped in the middle of its work, and is useless now. */
  | { type: "trap"; text: string }
  | { type: "news"; news: News };
