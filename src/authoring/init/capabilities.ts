import type { Capability } from "../../check/imports/language.js";

/**
 * What teams usually keep in one place. Each language lists the well-known packages that provide these. Imports alone
 * cannot tell a database driver from a string helper that happens to be used once, and only the first deserves a rule.
 */
export const CAPABILITIES: { id: Capability; name: string; worth: number }[] = [
  { id: "database", name: "database access", worth: 1.2 },
  { id: "web", name: "the web framework", worth: 1 },
  { id: "ui", name: "the user interface", worth: 0.9 },
  { id: "http", name: "the network client", worth: 0.9 },
  { id: "rpc", name: "remote calls", worth: 0.9 },
  { id: "services", name: "outside services", worth: 0.9 },
  { id: "arguments", name: "argument parsing", worth: 0.8 },
  { id: "processes", name: "the starting of processes", worth: 0.75 },
];
