#!/usr/bin/env node
import { main } from "../main.js";

await main(["audit", ...process.argv.slice(2)]);
