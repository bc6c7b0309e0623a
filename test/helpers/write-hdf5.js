// Run by legacy.js in a process of its own, away from jest's module loader.
import fs from 'node:fs';
import path from 'node:path';
import { File, ready } from 'h5wasm/node';

function fill(node, tree) {
  for (const [name, value] of Object.entries(tree)) {
    if (name.startsWith('@')) node.create_attribute(name.slice(1), value);
    else if (Array.isArray(value.data)) {
      const data = value.float
        ? Float32Array.from(value.data, (each) => each ?? NaN)
        : BigInt64Array.from(value.data, BigInt);
      const dataset = node.create_dataset({ name, data, shape: value.shape ?? [data.length] });
      fill(dataset, Object.fromEntries(Object.entries(value).filter(([key]) => key.startsWith('@'))));
    } else fill(node.create_group(name), value);
  }
}

await ready;
for (const [at, tree] of JSON.parse(fs.readFileSync(0, 'utf8')).entries()) {
  const file = new File(path.join(process.argv[2], String(at)), 'w');
  fill(file, tree);
  file.close();
}
