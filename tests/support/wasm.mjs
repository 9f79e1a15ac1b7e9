// node wasm.mjs PACKAGE_FOLDER < {"files": {path: base64}, "scripts": [source]}
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

const folder = process.argv[2];
const { files, scripts } = JSON.parse(fs.readFileSync(0, "utf8"));
const { loadMicroPython } = await import(pathToFileURL(path.join(folder, "micropython.mjs")));
const python = await loadMicroPython({ url: path.join(folder, "micropython-ulab.wasm"), heapsize: 16 << 20 });
for (const [name, content] of Object.entries(files)) {
  const target = path.posix.join("/", name);
  python.FS.mkdirTree(path.posix.dirname(target));
  python.FS.writeFile(target, Buffer.from(content, "base64"));
}
try {
  for (const script of scripts) python.runPython(script);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
