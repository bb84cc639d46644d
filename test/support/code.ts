/** A file of distinct small functions, five lines each and about 100 bytes. */
export function functions(name: string, amount: number): string {
  const one = (index: number) =>
    `export function ${name}${index}(input: number) {\n  const scaled = input * ${index};\n  return scaled + 1;\n}\n\n`;
  return Array.from({ length: amount }, (_, index) => one(index)).join("");
}
