import type { Conventions } from "../language.js";
import { joinPath } from "../paths.js";
import type { SourceTree } from "../source-tree.js";

const isCrate = (folder: string, project: SourceTree) => project.isFile(joinPath(folder, "Cargo.toml"));

export const RUST_CONVENTIONS: Conventions = {
  manifests: ["Cargo.toml"],
  nonProductFiles: [["**/tests.rs", /^tests\.rs$/]],
  buildScripts: /^build\.rs$/i,
  isThirdParty: (name) => !/^(std|core|alloc)\b/.test(name),
  // The modules of a crate are expected to refer to one another.
  suggestsNoCycles: false,
  isBuildUnit: ({ path }, project) => isCrate(path, project),
  isProgram: ({ path }, project) => isCrate(path, project) && !project.isFile(joinPath(path, "src/lib.rs")),
  knownPackages: {
    database: "sqlx diesel rusqlite tokio_postgres postgres sea_orm mongodb redis sled rocksdb",
    web: "axum actix_web rocket warp",
    ui: "iced egui eframe tauri gtk ratatui crossterm termion cursive",
    http: "reqwest ureq",
    rpc: "tonic",
    services: "aws_sdk_* rdkafka lapin lettre",
    arguments: "clap argh",
    processes: "std::process::Command",
  },
};
