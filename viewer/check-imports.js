/**
 * Fails if folders import each other, directly or through other folders. Imports of types and of
 * style sheets count too. Biome's `noImportCycles` cannot do this, because it compares single files.
 */

import { readdirSync, readFileSync, statSync } from "node:fs";
import { posix } from "node:path";

const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*"(\.[^"]*)"/g;

/** Return the source files below a folder. */
function sourceFiles(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === "node_modules" ? [] : sourceFiles(path);
    return /\.(tsx?|css)$/.test(path) ? [path] : [];
  });
}

/** Return the folder of an imported path, which names a file or a folder with an index module. */
function folderOf(path) {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? path : posix.dirname(path);
}

/**
 * Return, for each folder, the folders that it imports and one file that does so. Folder paths are
 * cut to `depth` levels, so that subfolders count as part of their parent.
 */
function importGraph(depth) {
  const truncate = (folder) => folder.split("/").slice(0, depth).join("/");
  const graph = new Map();
  for (const file of sourceFiles(".")) {
    const folder = posix.dirname(file);
    const source = truncate(folder);
    if (!graph.has(source)) graph.set(source, new Map());
    for (const [, specifier] of readFileSync(file, "utf8").matchAll(RELATIVE_IMPORT)) {
      const target = truncate(folderOf(posix.join(folder, specifier)));
      if (target !== source) graph.get(source).set(target, file);
    }
  }
  return graph;
}

/** Return the imports that lead from `folder` to `goal`, or undefined if there are none. */
function findPath(graph, folder, goal, visited = new Set()) {
  visited.add(folder);
  const imports = graph.get(folder) ?? new Map();
  if (imports.has(goal)) return [`${imports.get(goal)} imports ${goal}/`];
  for (const [target, file] of imports) {
    const rest = !visited.has(target) && findPath(graph, target, goal, visited);
    if (rest) return [`${file} imports ${target}/`, ...rest];
  }
  return undefined;
}

process.chdir(import.meta.dirname);
for (const graph of [1, 2, Infinity].map(importGraph)) {
  for (const folder of graph.keys()) {
    const cycle = findPath(graph, folder, folder);
    if (cycle) {
      console.error(["These folders import each other:", ...cycle].join("\n  "));
      process.exit(1);
    }
  }
}
