import type { Plugin } from "vite";

const PACKAGE = "@mediapipe/hands";

/** The package's files that the tracker loads. A browser takes one of the two WebAssembly builds. */
const FILES = [
  "hands.js",
  "hands.binarypb",
  "hand_landmark_lite.tflite",
  "hands_solution_packed_assets_loader.js",
  "hands_solution_packed_assets.data",
  "hands_solution_simd_wasm_bin.js",
  "hands_solution_simd_wasm_bin.wasm",
  "hands_solution_wasm_bin.js",
  "hands_solution_wasm_bin.wasm",
];

/**
 * Return a Vite plug-in that copies the tracker's files into the pages, and gives `files.ts` their
 * folder and sizes. No script imports them, so they load only on demand. The folder's name holds
 * the package's pinned version, so browsers may cache them indefinitely.
 */
export function trackerPlugin(): Plugin {
  let folder = "";
  const sizes: Record<string, number> = {};
  return {
    name: "tracker",
    async buildStart() {
      const read = async (name: string) => {
        const file = await this.resolve(`${PACKAGE}/${name}`);
        if (!file) return this.error(`${PACKAGE} has no file ${name}: run \`npm ci\`.`);
        return this.fs.readFile(file.id);
      };
      const { version } = JSON.parse(new TextDecoder().decode(await read("package.json")));
      folder = `assets/tracker-${version}`;
      for (const name of FILES) {
        const source = await read(name);
        sizes[name] = source.byteLength;
        this.emitFile({ type: "asset", fileName: `${folder}/${name}`, source });
      }
    },
    transform: {
      filter: { id: /\/tracking\/files\.ts$/ },
      handler: (code) => `const BUILD = ${JSON.stringify({ folder, sizes })};${code}`,
    },
  };
}
