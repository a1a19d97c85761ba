// A link carries a machine and a program after its "#", which no server sees. docs/guide/browser.md has the format.

import type { Bytes, Launch } from "../protocol.ts";

const LONGEST_LINK = 64 << 10;
const LARGEST_PROGRAM = 256 << 10;

export interface Link extends Omit<Launch, "parts"> {
  /** One of the gallery's entries from the archive. */
  archive?: string;
  program?: Bytes;
}

const TEXTS = ["machine", "mission", "archive", "enter"] as const;
const SWITCHES = ["english", "assembler"] as const;

function fields(fragment: string): [string, string][] {
  const split = (field: string): [string, string] => {
    const [name = "", ...value] = field.split("=");
    return [name, value.join("=")];
  };
  return fragment.replace(/^#/, "").split("&").filter(Boolean).map(split);
}

export function asksToBeEmbedded(fragment: string): boolean {
  return fields(fragment).some(([name]) => name === "embed");
}

async function unpacked(text: string): Promise<Bytes> {
  const packed = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (digit) =>
    digit.charCodeAt(0),
  );
  const reader = new Blob([packed])
    .stream()
    .pipeThrough(new DecompressionStream("deflate-raw"))
    .getReader();
  const pieces: Bytes[] = [];
  for (let size = 0, piece = await reader.read(); !piece.done; piece = await reader.read()) {
    size += piece.value.length;
    if (size > LARGEST_PROGRAM) throw new RangeError();
    pieces.push(piece.value);
  }
  return new Uint8Array(await new Blob(pieces).arrayBuffer());
}

async function packed(bytes: Bytes): Promise<string> {
  const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate-raw"));
  const deflated = new Uint8Array(await new Response(stream).arrayBuffer());
  const digits = btoa(Array.from(deflated, (byte) => String.fromCharCode(byte)).join(""));
  return digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function readField(link: Link, name: string, value: string): Promise<boolean> {
  const [text, flag] = [
    TEXTS.find((known) => known === name),
    SWITCHES.find((known) => known === name),
  ];
  // A "+" is an IPS word here, and not the blank that URLSearchParams would make of it.
  if (text) link[text] = decodeURIComponent(value);
  else if (flag) link[flag] = value !== "0";
  else if (name === "program") link.program = await unpacked(value);
  else return name === "embed";
  return true;
}

export async function readLink(fragment: string): Promise<Link> {
  if (fragment.length > LONGEST_LINK)
    throw new Error("The link is longer than the limit of 65,536 characters.");
  const link: Link = {};
  for (const [name, value] of fields(fragment)) {
    const isKnown = await readField(link, name, value).catch((cause: unknown) => {
      const fault =
        cause instanceof RangeError ? "larger than the limit of 256 KiB" : "damaged or cut off";
      throw new Error(`The link's "${name}" is ${fault}.`);
    });
    if (!isKnown) {
      const known = [...TEXTS, ...SWITCHES, "program", "embed"].join(", ");
      throw new Error(`The link has "${name.slice(0, 40)}", which is none of ${known}.`);
    }
  }
  return link;
}

/** What follows the "#". */
export async function writeLink(link: Link): Promise<string> {
  const tooLarge = new Error(
    "The program is too large for a link. Download it under Files, and share the file.",
  );
  if (link.program && link.program.length > LARGEST_PROGRAM) throw tooLarge;
  const fragment = [
    ...TEXTS.flatMap((name) => (link[name] ? [`${name}=${encodeURIComponent(link[name])}`] : [])),
    ...SWITCHES.filter((name) => link[name]),
    ...(link.program ? [`program=${await packed(link.program)}`] : []),
  ].join("&");
  if (fragment.length + "#&embed".length > LONGEST_LINK) throw tooLarge;
  return fragment;
}
