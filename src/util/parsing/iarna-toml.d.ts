// The package's main module also loads its stream and writer code, and has the only typings.
declare module "@iarna/toml/parse-string.js" {
  export default function parseString(text: string): Record<string, unknown>;
}
