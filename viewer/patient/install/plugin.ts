import type { Plugin, Rolldown } from "vite";

/** Gives the patient's page its web app manifest, and its service worker the list of its files. */
export function installable(): Plugin {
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
        html.source = `${html.source}`.replace(
          "</head>",
          `<link rel="manifest" href="/${file}"></head>`,
        );
      }
      const files = [...new Set([file, icon, ...needs(bundle, page.fileName, new Set())])];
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

/** A file and all that it loads, sooner or later. */
function needs(bundle: Rolldown.OutputBundle, name: string, found: Set<string>): Set<string> {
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
      needs(bundle, next, found);
    }
  }
  return found;
}
