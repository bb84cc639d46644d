import { expect, test } from "vitest";
import { classify } from "../../src/core/scope/content.js";

const read = (bytes: string, path = "a.py") => classify(path, Buffer.from(bytes, "latin1"));

test.each([
  ["# -*- coding: latin-1 -*-\r\n", "\xe9", "é"],
  ["#!/usr/bin/python\n# vim: set fileencoding=cp1252 :\n", "\x80", "€"],
  ["# coding=iso8859_15\n", "\xa4", "€"],
  ["\n# coding: KOI8-R\n", "\xc4\xc1", "да"],
  ["# coding: cp932\n", "\x95\x5c", "表"],
  ["# coding: latin-1\n", "\xc3\xa9", "é"],
])("Python is read as %j declares", (head, bytes, text) => {
  expect(read(`${head}a = "${bytes}"`)).toEqual({ kind: "text", text: `${head.replace("\r", "")}a = "${text}"` });
});

test.each([
  ["# coding: utf-7\n# +AAo-import os", "a.py", "declares the encoding utf-7"],
  ["# coding: made-up\n\xe9", "a.py", "declares the encoding made-up"],
  ["# coding: shift_jis\n\x95", "a.py", "is not valid shift_jis"],
  ["a = 1\n# coding: latin-1\n\xe9", "a.py", "neither UTF-8 nor UTF-16"],
  ["# coding: latin-1\n\xe9", "a.ts", "neither UTF-8 nor UTF-16"],
])("%j in %s cannot be read", (bytes, path, problem) => {
  expect(read(bytes, path)).toEqual({ kind: "unreadable", problem: expect.stringContaining(problem) });
});
