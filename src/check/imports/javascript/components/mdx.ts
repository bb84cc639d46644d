import type { Options } from "micromark";
import { messageOf } from "../../../../util/errors.js";
import { load } from "../../load.js";
import { tableOf } from "../../manifest-values.js";
import { isValid, syntaxProblem } from "../syntax/tree.js";
import { type Component, emptyComponent, expressionBlock } from "./component.js";

type Extension = NonNullable<Options["extensions"]>[number];

const FRONT_MATTER = /^(---|\+\+\+)[ \t]*\n[\s\S]*?\n\1[ \t]*(?=\n|$)/;
/** Docusaurus unwraps these fences, so what is in them is real MDX. */
const UNWRAPPED_FENCE = /^(`{3,})mdx-code-block\n([\s\S]*?\n)\1$/gm;
const EXPRESSION = /^mdx.*Expression(Attribute)?$/;

/** The extension asks an acorn-like parser whether a block is complete, and reads on past a blank line if it is not. */
const ESM_VALIDATOR = {
  parse(code: string) {
    if (isValid(code, "tsx")) return { type: "Program", body: [], start: 0, end: 0 };
    throw Object.assign(new SyntaxError("Incomplete import or export"), { pos: 0, raisedAt: code.length });
  },
};

export function readMdx(written: string): Component {
  const text = written.replace(FRONT_MATTER, (matter) => matter.replace(/[^\n]/g, "")).replace(UNWRAPPED_FENCE, "\n$2");
  const markdown: Extension[] = [
    load("micromark-extension-mdx-md").mdxMd(),
    load("micromark-extension-mdxjs-esm").mdxjsEsm({ acorn: ESM_VALIDATOR }),
  ];
  const markup: Extension[] = [
    load("micromark-extension-mdx-expression").mdxExpression(),
    load("micromark-extension-mdx-jsx").mdxJsx(),
  ];
  const whole = readWith(text, [...markdown, ...markup], false);
  // Braces are only counted, so one in a string cuts an expression short.
  const isCut = whole.blocks.some(({ code, isScript }) => !isScript && /["'`]/.test(code) && !isValid(code, "tsx"));
  // Plugins allow what plain MDX does not, such as HTML comments and formulas. The imports can still be read.
  return whole.problem || isCut ? readWith(text, markdown, true) : whole;
}

function readWith(text: string, extensions: Extension[], isTextUnread: boolean): Component {
  const { parse, postprocess, preprocess }: typeof import("micromark") = load("micromark");
  const component = emptyComponent();
  try {
    const events = postprocess(
      parse({ extensions })
        .document()
        .write(preprocess()(text, undefined, true)),
    );
    for (const [, { type, start, end }] of events.filter(([kind]) => kind === "enter")) {
      const [line, code] = [start.line, text.slice(start.offset, end.offset)];
      if (String(type) === "mdxjsEsm") component.blocks.push({ line, code, isScript: true });
      else if (EXPRESSION.test(type)) component.blocks.push(expressionBlock(line, code.slice(1, -1)));
      else if (isTextUnread && type === "data") component.unread.push({ line, code });
    }
  } catch (error) {
    component.problem = syntaxProblem(Number(tableOf(error).line ?? 1), messageOf(error));
  }
  return component;
}
