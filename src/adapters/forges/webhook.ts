import { createHmac, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { sha256 } from "../../util/digest.js";
import { textAt } from "../../util/json.js";

export interface Delivery {
  headers: IncomingHttpHeaders;
  body: Buffer;
}

const CLOCK_TOLERANCE_S = 300;

/** Whether one of the forges' ways of signing shows that the sender knows the secret. */
export function isSigned({ headers, body }: Delivery, secret: string): boolean {
  const header = (name: string) => String(headers[name] ?? "");
  const hex = createHmac("sha256", secret).update(body).digest("hex");
  const proofs = [
    [header("x-gitea-signature"), hex],
    [header("x-forgejo-signature"), hex],
    [header("x-hub-signature-256"), `sha256=${hex}`],
    [header("x-gitlab-token"), secret],
  ];
  // GitLab's signing tokens: several signatures may be given while one is being replaced.
  const sentAt = header("webhook-timestamp");
  const key = secret.startsWith("whsec_") ? Buffer.from(secret.slice("whsec_".length), "base64") : Buffer.from(secret);
  if (key.length > 0 && Math.abs(Date.now() / 1000 - Number(sentAt)) <= CLOCK_TOLERANCE_S) {
    const signature = createHmac("sha256", key)
      .update(`${header("webhook-id")}.${sentAt}.`)
      .update(body);
    const expected = `v1,${signature.digest("base64")}`;
    for (const given of header("webhook-signature").split(" ")) proofs.push([given, expected]);
  }
  return secret !== "" && proofs.some(([given = "", expected = ""]) => isSameSecret(given, expected));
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
    return textAt(payload, "project.path_with_namespace") ?? textAt(payload, "repository.full_name");
  } catch {
    return null;
  }
}
