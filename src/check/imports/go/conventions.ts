import type { Conventions } from "../language.js";

export const GO_CONVENTIONS: Conventions = {
  manifests: ["go.mod"],
  nonProductFiles: [
    ["**/*_test.go", /_test\.go$/],
    ["**/*.pb.go", /\.pb\.go$/],
  ],
  isThirdParty: (name) => /^[^/]*\./.test(name),
  importsFolders: true,
  suggestsNoCycles: false,
  compilerRefusesCycles: true,
  isProgram: ({ files }, { snapshot }) => files.every((file) => /^package main\b/m.test(snapshot.text(file) ?? "")),
  knownPackages: {
    database:
      "database/sql github.com/lib/pq github.com/jackc/pgx github.com/jmoiron/sqlx github.com/go-sql-driver/mysql " +
      "github.com/mattn/go-sqlite3 gorm.io/gorm go.mongodb.org/mongo-driver github.com/redis/go-redis",
    web: "github.com/gin-gonic/gin github.com/labstack/echo github.com/go-chi/chi github.com/gorilla/mux github.com/gofiber/fiber",
    ui:
      "fyne.io/fyne github.com/charmbracelet/bubbletea github.com/gdamore/tcell github.com/rivo/tview " +
      "github.com/nsf/termbox-go html/template",
    http: "github.com/go-resty/resty",
    rpc: "google.golang.org/grpc",
    services: "github.com/aws/* cloud.google.com/go github.com/stripe/* github.com/segmentio/kafka-go net/smtp",
    arguments: "flag github.com/spf13/cobra github.com/urfave/cli",
    processes: "os/exec",
  },
};
