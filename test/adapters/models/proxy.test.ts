import { once } from "node:events";
import { createServer } from "node:http";
import { type AddressInfo, connect } from "node:net";
import { expect, it, onTestFinished } from "vitest";
import { modelServer } from "../../stand-ins/model/index.js";
import { ANSWER, backendFor, REQUEST } from "./support.js";

/** Asks through a proxy that leads every tunnel to the stand-in, and gives the number of tunnels. */
async function tunnelsTo(host: string): Promise<number> {
  const { port } = new URL((await modelServer(() => ANSWER)).url);
  let tunnels = 0;
  const proxy = createServer().on("connect", (_, client) => {
    tunnels++;
    const server = connect(Number(port), "127.0.0.1");
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    for (const socket of [client, server]) socket.on("error", () => {});
    client.pipe(server).pipe(client);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  const env = {
    OPENAI_BASE_URL: `http://${host}:${port}/v1`,
    http_proxy: `127.0.0.1:${(proxy.address() as AddressInfo).port}`,
  };
  expect((await backendFor({ env }).ask(REQUEST)).text).toBe(JSON.stringify(ANSWER));
  return tunnels;
}

it("goes through the proxy, except to a server on this machine", async () => {
  // Loopback too, in a spelling that passes for another machine.
  expect(await tunnelsTo("[::ffff:127.0.0.1]")).toBe(1);
  expect(await tunnelsTo("127.0.0.1")).toBe(0);
});
