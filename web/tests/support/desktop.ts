import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";

export type Files = Record<string, string | Buffer>;

/** The desktop's ipsemu, in a folder of its own. */
export class Desktop {
  constructor(readonly folder: string) {
    mkdirSync(folder, { recursive: true });
  }

  write(files: Files): void {
    for (const [name, content] of Object.entries(files))
      writeFileSync(path.join(this.folder, name), content);
  }

  read(name: string): Buffer {
    return readFileSync(path.join(this.folder, name));
  }

  /** The words of `line` come first, and then each of `more` as one argument. */
  async run(line: string, ...more: string[]): Promise<string> {
    const parameters = [...line.split(" "), ...more];
    return (
      await promisify(execFile)(process.env.IPSEMU_EXE ?? "", parameters, { cwd: this.folder })
    ).stdout;
  }

  /** Runs a line, and returns the file `name` that it has written. */
  async make(name: string, line: string, ...more: string[]): Promise<Buffer> {
    await this.run(line, ...more);
    return this.read(name);
  }
}
