import type { Conventions } from "../language.js";

export const PYTHON_CONVENTIONS: Conventions = {
  manifests: ["pyproject.toml"],
  nonProductFiles: [
    ["**/*_test.py", /_test\.py$/],
    ["**/test_*.py", /^test_.*\.py$/],
    ["**/tests.py", /^tests\.py$/],
    ["**/conftest.py", /^conftest\.py$/],
    ["**/*_pb2*.py", /_pb2.*\.py$/],
  ],
  buildScripts: /^(setup|noxfile)\.py$/i,
  // Nothing in an import tells the standard library from other packages, but the requirements do.
  isThirdParty(name, project) {
    const requirement = new RegExp(`(^|["'])${name.replace(/\W|_/g, ".")} *([<>=~!;[]|["'],|$)`, "im");
    return ["pyproject.toml", "requirements.txt"]
      .flatMap(project.named)
      .some((path) => requirement.test(project.snapshot.text(path) ?? ""));
  },
  suggestsNoCycles: true,
  knownPackages: {
    database: "sqlalchemy sqlmodel sqlite3 psycopg psycopg2 asyncpg pymysql pymongo motor redis peewee",
    web: "flask fastapi starlette sanic tornado",
    ui: "tkinter PyQt5 PyQt6 PySide6 textual rich streamlit curses urwid prompt_toolkit",
    http: "requests httpx httpcore aiohttp urllib3",
    rpc: "grpc",
    services: "openai anthropic stripe boto3 google.cloud kafka smtplib",
    arguments: "argparse click typer",
    processes: "subprocess",
  },
};
