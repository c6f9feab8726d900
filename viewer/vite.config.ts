import { defineConfig } from "vite";
import { compression } from "vite-plugin-compression2";
import { installablePlugin } from "./patient/install/plugin.ts";
import { trackerPlugin } from "./tracking/plugin.ts";

export default defineConfig({
  plugins: [
    installablePlugin(),
    trackerPlugin(),
    // The server sends the precompressed .gz file to browsers that accept gzip.
    compression({ algorithms: ["gzip"], include: /assets.*\.(js|css|glb|wasm|data|tflite)$/ }),
  ],
  build: {
    outDir: "../server/kinetar_server/static",
    emptyOutDir: true,
    // Support old browsers, because patients keep their phones for many years.
    target: ["safari15.4", "chrome100", "firefox115"],
    rolldownOptions: {
      input: {
        clinic: "index.html",
        patient: "patient.html",
        offline: "patient/install/worker.ts",
      },
      output: {
        // The service worker needs a fixed name, because browsers check that URL for updates.
        entryFileNames: ({ name }) =>
          name === "offline" ? "offline.js" : "assets/[name]-[hash].js",
      },
    },
    // Never inline assets: the Content Security Policy `default-src 'self'` forbids data: URLs.
    assetsInlineLimit: 0,
    // three.js alone exceeds the default limit of 500 kB.
    chunkSizeWarningLimit: 800,
  },
  server: { fs: { allow: [".", "../avatar_assets"] } },
});
