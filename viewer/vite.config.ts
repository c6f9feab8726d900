import { defineConfig } from "vite";

export default defineConfig({
  build: {
    outDir: "../server/kinetar_server/static",
    emptyOutDir: true,
    // The pages' policy is `default-src 'self'`, which forbids data: URLs.
    assetsInlineLimit: 0,
    // three.js alone is over the default of 500 kB.
    chunkSizeWarningLimit: 800,
  },
  server: { fs: { allow: [".", "../avatar_assets"] } },
});
