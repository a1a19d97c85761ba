import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";

export interface Server {
  origin: string;
  close(): void;
}

/** Only this computer can reach it. With the port 0, it takes a free one. */
export function listen(answer: RequestListener, port = 0): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer(answer).on("error", reject);
    server.listen(port, "127.0.0.1", () => {
      const close = (): void => {
        server.close().closeAllConnections();
      };
      resolve({ origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close });
    });
  });
}

export function filesOf(folder: string): RequestListener {
  return sirv(folder, { dev: true });
}
