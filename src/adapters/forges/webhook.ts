import { createHmac, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { sha256 } from "../../util/digest.js";
import { textAt } from "../../util/json.js";
import type { WebhookSignature } from "./definition.js";
import { FORGES } from "./table.js";

export interface Delivery {
  headers: IncomingHttpHeaders;
  body: Buffer;
}

const CLOCK_TOLERANCE_S = 300;

/** One server can receive deliveries from several forges, so every forge's conventions are tried. */
const CONVENTIONS = Object.values(FORGES).map(({ webhooks }) => webhooks);

/** Whether the delivery proves that its sender knows the secret. */
export function isSigned(delivery: Delivery, secret: string): boolean {
  const signatures = CONVENTIONS.flatMap(({ signatures }) => signatures);
  return secret !== "" && signatures.some((signature) => hasSignature(delivery, secret, signature));
}

function hasSignature({ headers, body }: Delivery, secret: string, signature: WebhookSignature): boolean {
  const header = (name: string) => String(headers[name] ?? "");
  switch (signature.scheme) {
    case "plain-secret":
      return isSameSecret(header(signature.header), secret);
    case "hmac-sha256-hex": {
      const digest = createHmac("sha256", secret).update(body).digest("hex");
      return isSameSecret(header(signature.header), (signature.prefix ?? "") + digest);
    }
    case "standard-webhooks": {
      const sentAt = header("webhook-timestamp");
      const isRecent = Math.abs(Date.now() / 1000 - Number(sentAt)) <= CLOCK_TOLERANCE_S;
      const key = secret.startsWith("whsec_")
        ? Buffer.from(secret.slice("whsec_".length), "base64")
        : Buffer.from(secret);
      if (key.length === 0 || !isRecent) return false;
      const digest = createHmac("sha256", key)
        .update(`${header("webhook-id")}.${sentAt}.`)
        .update(body)
        .digest("base64");
      // Several signatures are sent while a key is being replaced.
      return header("webhook-signature")
        .split(" ")
        .some((given) => isSameSecret(given, `v1,${digest}`));
    }
  }
}

/** Digests have one length, so the comparison gives away neither content nor length. */
function isSameSecret(a: string, b: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(a)), Buffer.from(sha256(b)));
}

/** The repository that a delivery is about, as owner/repo. Null when it does not say. */
export function slugOfDelivery({ headers, body }: Delivery): string | null {
  const isForm = headers["content-type"]?.startsWith("application/x-www-form-urlencoded");
  try {
    const payload = JSON.parse((isForm && new URLSearchParams(body.toString()).get("payload")) || body.toString());
    return CONVENTIONS.map(({ slugField }) => textAt(payload, slugField)).find(Boolean) ?? null;
  } catch {
    return null;
  }
}
