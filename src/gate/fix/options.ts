import type { MergeStyle } from "../../adapters/forges/merging.js";
import type { CheckOptions } from "../../check/options.js";
import type { SessionOptions } from "../../check/session.js";
import type { CloneOptions } from "../merge/clone.js";

type JudgeOptions = Omit<CheckOptions, "at" | "staged" | "rulesFrom" | "changed" | "shard" | "answers">;

/** Times are in seconds. */
export interface FixOptions extends JudgeOptions, CloneOptions, Pick<SessionOptions, "costLimit"> {
  /** A shell command that edits the files of its working folder. The default is INVARIANTS_AGENT. */
  agent?: string;
  /** A shell command that must also succeed on the commit, such as a build and the tests. */
  verify?: string;
  /** The same as `verify`. If both are given, both must succeed. */
  test?: string;
  attempts?: number;
  /** For one run of the agent, or of the tests. */
  agentTimeout?: number;
  branch?: string;
  pr?: boolean;
  merge?: boolean;
  base?: string;
  style?: MergeStyle;
  reviewer?: readonly string[];
  requireCi?: boolean;
  /** For each wait on CI or on a review. */
  waitTimeout?: number;
  interval?: number;
  /** How long to wait for CI to start, before assuming that the repository has none. */
  grace?: number;
  /** Receives each step, and what is being waited for. */
  onStep?: (text: string) => void;
  /** Receives what the agent and the tests print. */
  onOutput?: (text: string) => void;
}

/** A blank command, as from an unset variable, would succeed without verifying anything. */
export function verifyCommandsOf({ test, verify }: FixOptions): string[] {
  return [test, verify].flatMap((command) => command?.trim() || []);
}
