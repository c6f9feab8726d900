import { defineConfig } from "vite";
import { compression } from "vite-plugin-compression2";
import { installable } from "./patient/install/plugin.ts";

export default defineConfig({
  plugins: [
    installable(),
    // The server sends a file's .gz to browsers that take it.
    compression({ algorithms: ["gzip"], include: /assets.*\.(js|css|glb)$/ }),
  ],
  build: {
    outDir: "../server/kinetar_server/static",
    emptyOutDir: true,
    // Patients keep their phones for long.
    target: ["safari15.4", "chrome100", "firefox115"],
    rolldownOptions: {
      input: {
        clinic: "index.html",
        patient: "patient.html",
        offline: "patient/install/worker.ts",
      },
      output: {
        // Browsers look for a newer service worker under the same name.
        entryFileNames: ({ name }) =>
          name === "offline" ? "offline.js" : "assets/[name]-[hash].js",
      },
    },
    // The pages' policy is `default-src 'self'`, which forbids data: URLs.
    assetsInlineLimit: 0,
    // three.js alone is over the default of 500 kB.
    chunkSizeWarningLimit: 800,
  },
  server: { fs: { allow: [".", "../avatar_assets"] } },
});
