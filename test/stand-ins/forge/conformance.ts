// Holds what the product sent and what a stand-in answered against the forge's own description of its API.
// scripts/api-description.js installs GitHub's. Gitea's is used when VITEST_GITEA_SWAGGER names it.
// GitLab has no complete one.
import { readFileSync } from "node:fs";
import { Ajv, type ValidateFunction } from "ajv";
import formats from "ajv-formats";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { isRecord } from "../../../src/util/collections.js";
import { listAt, textAt, valueAt } from "../../../src/util/json.js";
import { matchPath } from "./route.js";
import type { Exchange, StandInForge } from "./server.js";

const FILES: Partial<Record<ForgeKind, string>> = {
  github: process.env.VITEST_GITHUB_OPENAPI,
  gitea: process.env.VITEST_GITEA_SWAGGER,
};
const ajv = new Ajv({ strict: false, logger: false, validateSchema: false, code: { optimize: false } });
formats.default(ajv);

class Description {
  readonly #document: { paths: Record<string, Record<string, unknown>> };
  readonly #templates: string[];
  readonly #validators = new Map<string, ValidateFunction>();

  constructor(
    readonly kind: ForgeKind,
    file: string,
  ) {
    this.#document = JSON.parse(readFileSync(file, "utf8"));
    // A fixed step wins over a parameter.
    this.#templates = Object.keys(this.#document.paths).sort((a, b) => a.split("{").length - b.split("{").length);
  }

  problemsOf({ method, path, query, body, answer, isInjected }: Exchange): string[] {
    const operationAt = (template: string) => this.#document.paths[template]?.[method.toLowerCase()];
    const template = this.#templates.find((known) => operationAt(known) && matchPath(known, path));
    if (!template) return ["no such route"];
    const operation = operationAt(template);
    const parameters = listAt(operation, "parameters").map((parameter) => this.#follow(parameter));
    const problems = [...query].flatMap(([name, value]) => {
      const parameter = parameters.find((known) => textAt(known, "in") === "query" && textAt(known, "name") === name);
      const choices = [...listAt(parameter, "enum"), ...listAt(parameter, "schema.enum")];
      return parameter && (choices.length === 0 || choices.includes(value))
        ? []
        : [`no such parameter: ${name}=${value}`];
    });
    const key = `${method} ${template}`;
    if (body !== undefined) {
      const holder = parameters.find((known) => textAt(known, "in") === "body") ?? valueAt(operation, "requestBody");
      problems.push(...this.#check(`${key} request`, holder, this.#asDocumented(body), true));
    }
    const status = answer.status ?? 200;
    if (isInjected || status >= 300) return problems;
    const response = valueAt(operation, `responses.${status}`);
    if (!response) return [...problems, `no such status: ${status}`];
    if (answer.body === undefined) return problems;
    return [...problems, ...this.#check(`${key} ${status}`, response, this.#asDocumented(answer.body), false)];
  }

  /** Gitea's description never marks a field as nullable, and spells `Do` in lower case, though both are taken. */
  #asDocumented(value: unknown): unknown {
    const plain = (key: string, item: unknown) => (this.kind === "gitea" && key && item === null ? undefined : item);
    const text = JSON.stringify(value, plain);
    return JSON.parse(this.kind === "gitea" ? text.replace('"Do":', '"do":') : text);
  }

  #follow(node: unknown): unknown {
    const ref = textAt(node, "$ref");
    if (!ref) return node;
    const steps = ref.split("/").slice(1);
    return this.#follow(
      steps.reduce<unknown>((parent, step) => (parent as Record<string, unknown>)[step], this.#document),
    );
  }

  #check(key: string, holder: unknown, value: unknown, isRequest: boolean): string[] {
    const followed = this.#follow(holder);
    const schema = valueAt(followed, "schema") ?? valueAt(followed, "content.application/json.schema");
    if (!schema) return [`${isRequest ? "the request" : "the reply"} has a body, and none is described`];
    const fields = new Set(JSON.stringify(value).match(/(?<=")[^"]+(?=":)/g));
    const cacheKey = `${key} ${[...fields].sort()}`;
    const validate =
      this.#validators.get(cacheKey) ?? ajv.compile(this.#inline(schema, fields, isRequest, 0) as object);
    this.#validators.set(cacheKey, validate);
    if (validate(value)) return [];
    const said = validate.errors?.map(
      ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
    );
    return [`${isRequest ? "request" : "reply"}: ${said?.slice(0, 3).join(", ")}`];
  }

  /**
   * A schema with no references, cut down to the fields in use so that it compiles quickly. No field may be invented.
   * A stand-in's reply may leave fields out, and may hold a state that no description knows. A request may not.
   */
  #inline(node: unknown, fields: Set<string>, isRequest: boolean, depth: number): unknown {
    const schema = this.#follow(node);
    if (!isRecord(schema) || depth > 8) return {};
    const inner = (child: unknown) => this.#inline(child, fields, isRequest, depth + 1);
    const alternatives = [...listAt(schema, "oneOf"), ...listAt(schema, "anyOf")];
    const parts = [schema, ...listAt(schema, "allOf").map((part) => this.#follow(part))];
    const described = parts.flatMap((part) => Object.entries(valueAt(part, "properties") ?? {}));
    const isClosed = described.length > 0 && !schema.additionalProperties;
    const strict = {
      type: schema.type,
      format: schema.format === "date-time" ? schema.format : undefined,
      ...(isRequest && { required: schema.required, enum: schema.enum, maxLength: schema.maxLength }),
      items: schema.items ? inner(schema.items) : undefined,
      anyOf: alternatives.length > 0 && described.length === 0 ? alternatives.map(inner) : undefined,
      ...(isClosed && {
        properties: Object.fromEntries(
          described.filter(([name]) => fields.has(name)).map(([name, child]) => [name, inner(child)]),
        ),
        additionalProperties: false,
      }),
    };
    const plain = JSON.parse(JSON.stringify(strict));
    return schema.nullable ? { anyOf: [{ type: "null" }, plain] } : plain;
  }
}

const descriptions = new Map<ForgeKind, Description>();

function describedProblems(kind: ForgeKind, exchange: Exchange): string[] {
  const file = FILES[kind];
  if (!file) return kind === "github" ? ["GitHub's API description is not installed. Run `npm test`."] : [];
  const description = descriptions.get(kind) ?? new Description(kind, file);
  descriptions.set(kind, description);
  return description.problemsOf(exchange);
}

/** GraphQL runs against GitHub's schema, so an error of no known type is a query or an answer that does not fit it. */
function graphqlProblems({ answer, isInjected }: Exchange): string[] {
  const errors = isInjected ? [] : listAt(answer.body, "errors");
  return errors.flatMap((error) => (textAt(error, "type") ? [] : [`${textAt(error, "message")}`]));
}

/** Covers every exchange so far, whichever table served it. */
export function conformanceProblems({ kind, exchanges }: StandInForge): string[] {
  const problems = exchanges.flatMap((exchange) => {
    const crash = /^The stand-in broke.*/s.exec(textAt(exchange.answer.body, "message") ?? "") ?? [];
    const misfits = exchange.path === "/graphql" ? graphqlProblems(exchange) : describedProblems(kind, exchange);
    return [...crash, ...misfits].map((problem) => `${exchange.method} ${exchange.path}: ${problem}`);
  });
  return [...new Set(problems)];
}
