import type { Plugin, Rolldown } from "vite";

/**
 * Return a Vite plug-in that adds a web app manifest to the patient's page, and writes the list of
 * the page's files into its service worker. The build fails if the page, the worker or the icon is
 * missing.
 */
export function installablePlugin(): Plugin {
  return {
    name: "installable",
    enforce: "post",
    generateBundle(_, bundle) {
      const names = Object.keys(bundle);
      const icon = names.find((name) => /icon-.*\.png$/.test(name));
      const [page, worker] = ["patient", "offline"].map((entry) =>
        Object.values(bundle).find((file) => file.type === "chunk" && file.name === entry),
      );
      if (!icon || page?.type !== "chunk" || worker?.type !== "chunk") {
        return this.error("The patient's page, its worker or its icon is missing.");
      }
      const source = JSON.stringify(manifest(`/${icon}`));
      const file = this.getFileName(this.emitFile({ type: "asset", name: "app.json", source }));
      const html = bundle["patient.html"];
      if (html?.type === "asset") {
        // The page only names the manifest. `install.ts` links it, except on an iPhone.
        html.source = `${html.source}`.replace(
          "</head>",
          `<meta name="app-manifest" content="/${file}"></head>`,
        );
      }
      const files = [
        ...new Set([file, icon, ...collectDependencies(bundle, page.fileName, new Set())]),
      ];
      worker.code = `const FILES = ${JSON.stringify(files.map((name) => `/${name}`))};${worker.code}`;
    },
  };
}

function manifest(icon: string) {
  return {
    id: "/p",
    name: "Kinetar",
    start_url: "/p",
    scope: "/p",
    display: "standalone",
    orientation: "portrait",
    theme_color: "#12688a",
    background_color: "#f5f7f9",
    icons: [{ src: icon, sizes: "512x512", type: "image/png", purpose: "any maskable" }],
  };
}

/** Add a file and everything that it loads, statically or dynamically, to `found`. */
function collectDependencies(
  bundle: Rolldown.OutputBundle,
  name: string,
  found: Set<string>,
): Set<string> {
  const file = bundle[name];
  if (!file || found.has(name)) return found;
  found.add(name);
  if (file.type === "chunk") {
    const { importedCss = [], importedAssets = [] } = file.viteMetadata ?? {};
    for (const next of [
      ...file.imports,
      ...file.dynamicImports,
      ...importedCss,
      ...importedAssets,
    ]) {
      collectDependencies(bundle, next, found);
    }
  }
  return found;
}
