import type { Node, Program } from "oxc-parser";
import { once } from "../../../../util/memo.js";
import { referencesOf } from "./scopes.js";
import { dottedName, unwrapped } from "./tree.js";

/** Stands for the part of a name that is known only at run time. */
export const COMPUTED = "\0";

const OWN_FOLDER = /^(__dirname|import\.meta\.dirname)$/;
const MAX_STRINGS = 16;
const MAX_LENGTH = 2000;

/** Returns the strings that an expression of this program can be. Constants are followed. */
export function stringFinder(program: Program): (node: Node | null | undefined) => string[] {
  const references = once(() => referencesOf(program));
  const constants = new Map<Node, string[]>();

  const constant = (name: Node): string[] => {
    const { declaration, isConstant } = references().get(name)?.binding ?? {};
    if (!isConstant || declaration?.type !== "VariableDeclarator" || declaration.id.type !== "Identifier")
      return [COMPUTED];
    if (!constants.has(declaration)) {
      // Set first, for a constant that is defined by itself.
      constants.set(declaration, [COMPUTED]);
      constants.set(declaration, stringsOf(declaration.init));
    }
    return constants.get(declaration) ?? [];
  };

  const stringsOf = (wrapped: Node | null | undefined): string[] => {
    const node = wrapped && unwrapped(wrapped);
    switch (node?.type) {
      case "Literal":
        return [String(node.value)];
      case "TemplateLiteral":
        return concatenated(
          node.quasis.flatMap(({ value }, index) => {
            const part = node.expressions[index];
            return [[value.cooked ?? ""], ...(part ? [stringsOf(part)] : [])];
          }),
        );
      case "BinaryExpression":
        return node.operator === "+" ? concatenated([stringsOf(node.left), stringsOf(node.right)]) : [COMPUTED];
      case "Identifier":
      case "MemberExpression":
        if (OWN_FOLDER.test(dottedName(node))) return ["."];
        return node.type === "Identifier" ? constant(node) : [COMPUTED];
      case "CallExpression": {
        const name = dottedName(node.callee);
        const [first, ...others] = node.arguments;
        if (/^(require|import\.meta)\.resolve$|^(\w+\.)?fileURLToPath$/.test(name)) return stringsOf(first);
        if (!/^(path\.)?(join|resolve)$/.test(name) || !first) return [COMPUTED];
        const starts = stringsOf(first);
        const isFromOwnFolder = first.type !== "Literal" && starts.every((start) => /^\.(\/|$)/.test(start));
        const rest = others.flatMap((part) => [["/"], stringsOf(part)]);
        return concatenated([isFromOwnFolder ? starts : [COMPUTED], ...rest]);
      }
      case "NewExpression":
        return isOwnUrl(node)
          ? stringsOf(node.arguments[0]).map((name) => name.replace(/^(?=\w[^:]*$)/, "./"))
          : [COMPUTED];
      case "ConditionalExpression":
        return [...new Set([...stringsOf(node.consequent), ...stringsOf(node.alternate)])];
      default:
        return [COMPUTED];
    }
  };
  return stringsOf;
}

/** `new URL(…, import.meta.url)` */
export function isOwnUrl(node: Node): boolean {
  const base = node.type === "NewExpression" && dottedName(node.callee) === "URL" && node.arguments[1];
  return base ? dottedName(base) === "import.meta.url" : false;
}

function concatenated(parts: readonly string[][]): string[] {
  return parts.reduce(
    (starts, ends) =>
      starts.flatMap((start) =>
        (starts.length * ends.length > MAX_STRINGS || start.length > MAX_LENGTH ? [COMPUTED] : ends).map(
          (end) => start + end,
        ),
      ),
    [""],
  );
}
