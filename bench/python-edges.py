"""Prints, as JSON, where Python's own finder takes each import of a checkout. No code of the checkout is run.

Reads {"root", "files", "path"} from standard input. python-edges.ts calls it.
"""

import ast
import json
import os
import sys
import warnings
from importlib.machinery import PathFinder


def find(steps, path):
    """The file or folder of a module, and where its submodules are. None if it is not on the path."""
    found = None
    for step in steps:
        spec = PathFinder.find_spec(step, path) if path else None
        if spec is None:
            return None
        path = list(spec.submodule_search_locations or [])
        found = (spec.origin if spec.has_location else path[0], path)
    return found


def target_of(module, name, level, file, path):
    steps = module.split(".") if module else []
    if level > 0:
        folder = os.path.normpath(os.path.join(os.path.dirname(file), *[".."] * (level - 1)))
        init = os.path.join(folder, "__init__.py")
        found = find(steps, [folder]) if steps else (init if os.path.isfile(init) else folder, [folder])
    elif steps[0] in sys.builtin_module_names:
        return None
    else:
        # With the standard library on the path, its modules win over a folder that has no __init__.py.
        found = find(steps, path + [os.path.dirname(os.__file__)])
    if found and name:
        found = find([name], found[1]) or found
    return found and os.path.realpath(found[0])


def imports_of(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name, None, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.lineno, node.module, alias.name, node.level) for alias in node.names)


def main():
    warnings.simplefilter("ignore")
    job = json.load(sys.stdin)
    root = os.path.realpath(job["root"])
    shared = [os.path.join(root, folder) for folder in job["path"]]
    edges, unparsed = [], []
    for name in job["files"]:
        file = os.path.join(root, name)
        try:
            with open(file, "rb") as source:
                tree = ast.parse(source.read())
        except (SyntaxError, ValueError):
            unparsed.append(name)
            continue
        # A file outside any package is taken for a script or a test, which has its own folder on the path.
        folder = os.path.dirname(file)
        path = shared if os.path.isfile(os.path.join(folder, "__init__.py")) else shared + [folder]
        for line, module, member, level in imports_of(tree):
            target = target_of(module, member, level, file, path)
            if target and target != file and target.startswith(root + os.sep):
                edges.append({"from": name, "line": line, "target": os.path.relpath(target, root).replace(os.sep, "/")})
    json.dump({"edges": edges, "unparsed": unparsed}, sys.stdout)


main()
