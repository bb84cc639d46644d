// `npm start`: the command line, on this repository. A check skips the English rules unless a model has been chosen.
const VARIABLES = ["INVARIANTS_BACKEND", "INVARIANTS_COMMAND", "OPENAI_API_KEY", "OPENAI_BASE_URL"];
const FLAG = /^--(backend|command|answers|dry-run|exact-only|help|version)(=|$)|^-[hV]$/;

const args = process.argv.slice(2);
const isCheck = args.length === 0 || args[0] === "check" || args[0].startsWith("-");
if (isCheck && !VARIABLES.some((name) => process.env[name]?.trim()) && !args.some((arg) => FLAG.test(arg))) {
  process.argv.push("--exact-only");
  console.error(
    "No model is chosen, so the English rules are skipped. To judge them, set OPENAI_API_KEY or pass --backend.",
  );
}
await import("../dist/invariants.js");
