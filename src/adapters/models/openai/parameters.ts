// The optional parts of a request. Servers differ in which they take, and say so only by rejecting one.
import { isRecord } from "../../../util/collections.js";
import type { AttemptError } from "../attempt.js";
import type { ModelRequest } from "../backend.js";
import { NO_PROVIDER } from "../failures.js";
import type { Endpoint } from "./endpoint.js";

type Schema = Record<string, unknown>;

/** What a server is believed to take. */
export interface Capabilities {
  temperature: boolean;
  cacheOptions: boolean;
  schema: "as given" | "without type lists" | "none";
}

export interface Fallback {
  capabilities: Capabilities;
  /** Completes a sentence that starts with the server's name. */
  why: string;
}

/** Not 0, at which small reasoning models tend to repeat themselves without end. */
const FIRST_VOTE_TEMPERATURE = 0.1;
/** At a low temperature, further votes would only repeat the first. */
const LATER_VOTE_TEMPERATURE = 0.7;
/** Reasoning models that reject a temperature, or whose vendor advises against setting one. */
const FIXED_TEMPERATURE = /(^|\/)(o\d|gpt-[5-9]|gemini-[3-9])/i;
/** From GPT-5.6, a prompt is written to the cache at a higher price, and only an identical request could read it. */
const PAID_CACHE_WRITES = /(^|[/.])gpt-(5[.-]([6-9]|[1-9]\d)\b|[6-9])/i;
const ABOUT_SCHEMA =
  /response_?format|schema|text\.format|structured.output|json.mode|grammar|guided|any_?of|['"`.]type['"`]? (must|should)|Proto field is not repeating/i;
const ABOUT_UNKNOWN_FIELD = /unrecognized|unknown (parameter|field|name)|extra (inputs|fields)/i;

export function assumedCapabilities({ model = "" }: Endpoint): Capabilities {
  return {
    temperature: !FIXED_TEMPERATURE.test(model),
    cacheOptions: PAID_CACHE_WRITES.test(model),
    schema: "as given",
  };
}

/** The prompt, the schema and the other fields to send to a server with these capabilities. */
export function parametersFor({ prompt, schema, sample = "" }: ModelRequest, capabilities: Capabilities) {
  const temperature = /[1-9]$/.test(sample) ? LATER_VOTE_TEMPERATURE : FIRST_VOTE_TEMPERATURE;
  const extra = {
    ...(capabilities.temperature && { temperature }),
    // With no breakpoint in the prompt, explicit mode writes nothing.
    ...(capabilities.cacheOptions && { prompt_cache_options: { mode: "explicit" as const } }),
  };
  if (capabilities.schema === "as given") return { prompt, schema, extra };
  if (capabilities.schema === "without type lists") return { prompt, schema: withoutTypeLists(schema), extra };
  const instruction = `Answer with JSON alone, matching this schema:\n${JSON.stringify(schema)}`;
  return { prompt: `${prompt}\n\n${instruction}`, schema: undefined, extra };
}

/** What to try after a request with these capabilities failed. Undefined if the failure is about something else. */
export function fallbackFor(
  { rejection = "" }: AttemptError,
  sent: Capabilities,
  schema: Schema,
  { isOpenai }: Endpoint,
): Fallback | undefined {
  const without = (change: Partial<Capabilities>, why: string) => ({ capabilities: { ...sent, ...change }, why });
  // A router does not say which parameter its providers lack, so they are dropped one at a time.
  const isAbout = (subject: RegExp) => subject.test(rejection) || NO_PROVIDER.test(rejection);
  if (sent.temperature && isAbout(/temperature/i)) return without({ temperature: false }, "takes no temperature");
  if (sent.cacheOptions && (isAbout(/prompt_cache/i) || ABOUT_UNKNOWN_FIELD.test(rejection)))
    return without({ cacheOptions: false }, "takes no cache options");
  if (isOpenai || sent.schema === "none" || !isAbout(ABOUT_SCHEMA)) return undefined;
  const mayBeTypeList = sent.schema === "as given" && JSON.stringify(schema).includes('"type":[');
  return mayBeTypeList && /type|repeating/i.test(rejection.replace(/response_format.type/gi, ""))
    ? without({ schema: "without type lists" }, "takes no list of types in a schema")
    : without({ schema: "none" }, "does not take a schema, so it goes in the prompt");
}

/** The same schema with `anyOf` in place of each list of types. */
function withoutTypeLists(schema: Schema): Schema {
  return JSON.parse(JSON.stringify(schema), (_, value: unknown) =>
    isRecord(value) && Array.isArray(value.type)
      ? { anyOf: value.type.map((type: unknown) => (type === "null" ? { type } : { ...value, type })) }
      : value,
  );
}
