// Serves dist/ to this computer alone.

import { existsSync } from "node:fs";
import { DIST } from "./project.ts";
import { filesOf, listen } from "./server.ts";

const USUAL_PORT = 8080;

if (!existsSync(DIST)) {
  console.error("There is no site yet. Build it first: npm --prefix web run build");
  process.exit(2);
}
const { origin } = await listen(filesOf(DIST), USUAL_PORT).catch(() => listen(filesOf(DIST)));
console.log(`ipsemu is at ${origin}/ until you press Ctrl-C.`);
