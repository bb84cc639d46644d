import type { Language } from "../../check/imports/edge.js";

export interface Capability {
  name: string;
  worth: number;
  /** As `forbid_packages` takes them, separated by spaces. */
  packages: Partial<Record<Language, string>>;
}

/**
 * What teams keep behind one door, and well-known packages that give it. Imports alone cannot tell a database driver
 * from a string helper that happens to be used in one place, and only the first deserves a rule.
 */
export const CAPABILITIES: Capability[] = [
  {
    name: "database access",
    worth: 1.2,
    packages: {
      javascript:
        "pg postgres mysql mysql2 sqlite3 better-sqlite3 node:sqlite mongodb mongoose redis ioredis knex kysely " +
        "typeorm sequelize drizzle-orm @prisma/client",
      python: "sqlalchemy sqlmodel sqlite3 psycopg psycopg2 asyncpg pymysql pymongo motor redis peewee",
      rust: "sqlx diesel rusqlite tokio_postgres postgres sea_orm mongodb redis sled rocksdb",
      go:
        "database/sql github.com/lib/pq github.com/jackc/pgx github.com/jmoiron/sqlx github.com/go-sql-driver/mysql " +
        "github.com/mattn/go-sqlite3 gorm.io/gorm go.mongodb.org/mongo-driver github.com/redis/go-redis",
    },
  },
  {
    name: "the web framework",
    worth: 1,
    packages: {
      javascript: "express fastify koa hono @hapi/hapi @trpc/server @apollo/server",
      python: "flask fastapi starlette sanic tornado",
      rust: "axum actix_web rocket warp",
      go: "github.com/gin-gonic/gin github.com/labstack/echo github.com/go-chi/chi github.com/gorilla/mux github.com/gofiber/fiber",
    },
  },
  {
    name: "the user interface",
    worth: 0.9,
    packages: {
      javascript: "react react-dom vue svelte solid-js electron ink blessed",
      python: "tkinter PyQt5 PyQt6 PySide6 textual rich streamlit curses urwid prompt_toolkit",
      rust: "iced egui eframe tauri gtk ratatui crossterm termion cursive",
      go:
        "fyne.io/fyne github.com/charmbracelet/bubbletea github.com/gdamore/tcell github.com/rivo/tview " +
        "github.com/nsf/termbox-go html/template",
    },
  },
  {
    name: "the network client",
    worth: 0.9,
    packages: {
      javascript: "axios got ky undici node-fetch superagent",
      python: "requests httpx httpcore aiohttp urllib3",
      rust: "reqwest ureq",
      go: "github.com/go-resty/resty",
    },
  },
  {
    name: "remote calls",
    worth: 0.9,
    packages: { javascript: "@grpc/grpc-js", python: "grpc", rust: "tonic", go: "google.golang.org/grpc" },
  },
  {
    name: "outside services",
    worth: 0.9,
    packages: {
      javascript:
        "openai @anthropic-ai/sdk stripe aws-sdk @aws-sdk/* @google-cloud/* @octokit/* kafkajs amqplib nodemailer",
      python: "openai anthropic stripe boto3 google.cloud kafka smtplib",
      rust: "aws_sdk_* rdkafka lapin lettre",
      go: "github.com/aws/* cloud.google.com/go github.com/stripe/* github.com/segmentio/kafka-go net/smtp",
    },
  },
  {
    name: "argument parsing",
    worth: 0.8,
    packages: {
      javascript: "commander yargs meow cac @oclif/core",
      python: "argparse click typer",
      rust: "clap argh",
      go: "flag github.com/spf13/cobra github.com/urfave/cli",
    },
  },
  {
    name: "the starting of processes",
    worth: 0.75,
    packages: {
      javascript: "node:child_process execa",
      python: "subprocess",
      rust: "std::process::Command",
      go: "os/exec",
    },
  },
];
