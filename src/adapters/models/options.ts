export interface ModelOptions {
  /** The name of a backend, as `--backend` takes it, such as "openai". */
  backend?: string;
  model?: string;
  /** For the `command` backend. */
  command?: string;
  /** Seconds allowed for one request, retries included. */
  timeout?: number;
  /** Where keys, URLs and the choice of backend are looked up. The default is `process.env`. */
  env?: NodeJS.ProcessEnv;
  /** A folder of the repository under review. The `command` backend starts there. */
  cwd?: string;
  /** Receives what `--verbose` shows. */
  log?: (line: string) => void;
}
