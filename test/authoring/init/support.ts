/** Files with the same text, numbered where the path has a #. */
export function several(path: string, text: string, amount = 4): Record<string, string> {
  return Object.fromEntries(Array.from({ length: amount }, (_, index) => [path.replace("#", String(index)), text]));
}

export const SHOP: Record<string, string> = {
  ...several("src/domain/a#.ts", "export {};\n"),
  ...several("src/db/a#.ts", 'import "pg";\nimport "../domain/a0.js";\n'),
  ...several("src/web/a#.ts", 'import "express";\nimport "../domain/a1.js";\nimport "../db/a0.js";\n'),
  "src/db/a0.test.ts": 'import "express";\nimport "../web/a0.js";\n',
  "src/main.ts": 'import "./web/a0.js";\n',
};
