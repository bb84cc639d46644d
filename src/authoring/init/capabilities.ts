import type { Capability } from "../../check/imports/language.js";

/**
 * What teams usually keep in one place. Each language lists the well-known packages that provide these. Imports alone
 * cannot tell a database driver from a string helper that happens to be used once, and only the first deserves a rule.
 */
export const CAPABILITIES: { id: Capability; name: string; score: number }[] = [
  { id: "database", name: "database access", score: 1.2 },
  { id: "web", name: "the web framework", score: 1 },
  { id: "ui", name: "the user interface", score: 0.9 },
  { id: "http", name: "the network client", score: 0.9 },
  { id: "rpc", name: "remote calls", score: 0.9 },
  { id: "services", name: "outside services", score: 0.9 },
  { id: "arguments", name: "argument parsing", score: 0.8 },
  { id: "processes", name: "the starting of processes", score: 0.75 },
];
