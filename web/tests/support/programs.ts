// Small programs of our own, for the machines that have no IPS.

import { deflateRawSync, crc32 } from "node:zlib";

/** For sbc-6809: it sets its serial chip up, sends "HI", and then counts for ever while it echoes each key. */
export function greetingRom(): Buffer {
  const store = (value: number, register: number) => [0x86, value, 0xb7, 0xa0, register];
  const awaitSender = [0xb6, 0xa0, 0x00, 0x85, 0x02, 0x27, 0xf9];
  const send = (character: string) => [...awaitSender, ...store(character.charCodeAt(0), 1)];
  const count = [0x30, 0x01, 0x9f, 0x00];
  const againUnlessKey = [0xb6, 0xa0, 0x00, 0x85, 0x01, 0x27, 0xf5];
  const echoAndAgain = [0xf6, 0xa0, 0x01, ...awaitSender, 0xf7, 0xa0, 0x01, 0x20, 0xe6];
  const rom = Buffer.alloc(0x4000, 0xff);
  rom.set([
    ...store(0x03, 0),
    ...store(0x15, 0),
    ...send("H"),
    ...send("I"),
    ...count,
    ...againUnlessKey,
    ...echoAndAgain,
  ]);
  rom.writeUInt16BE(0xc000, 0x3ffe);
  return rom;
}

/** For elf-2: it counts in R2 for ever, and flashes the lamp. */
export const BLINKER = Buffer.from([0x12, 0x7b, 0x12, 0x7a, 0x30, 0x00]);

export function zipOf(files: Record<string, string | Buffer>): Buffer {
  const [members, directory]: [Buffer[], Buffer[]] = [[], []];
  const numbers = (...fields: [value: number, size: number][]) =>
    Buffer.from(
      fields.flatMap(([value, size]) =>
        Array.from({ length: size }, (_, at) => (at < 4 ? value >>> (8 * at) : 0)),
      ),
    );
  for (const [name, content] of Object.entries(files)) {
    const [plain, packed] = [Buffer.from(content), deflateRawSync(content)];
    const common = numbers(
      [20, 4],
      [8, 2],
      [0x210000, 4],
      [crc32(plain), 4],
      [packed.length, 4],
      [plain.length, 4],
      [name.length, 4],
    );
    const place = numbers([0, 10], [Buffer.concat(members).length, 4]);
    directory.push(numbers([0x02014b50, 4], [20, 2]), common, place, Buffer.from(name));
    members.push(numbers([0x04034b50, 4]), common, Buffer.from(name), packed);
  }
  const [body, list, count] = [
    Buffer.concat(members),
    Buffer.concat(directory),
    Object.keys(files).length,
  ];
  return Buffer.concat([
    body,
    list,
    numbers([0x06054b50, 8], [count, 2], [count, 2], [list.length, 4], [body.length, 6]),
  ]);
}
