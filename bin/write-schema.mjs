// Regenerates mappings/schema.json from the definition that validates mappings.
import { writeFileSync } from 'node:fs';
import { mappingJsonSchema } from '../dist/mapping/schema.js';

writeFileSync(
  new URL('../mappings/schema.json', import.meta.url),
  `${JSON.stringify(mappingJsonSchema(), null, 2)}\n`,
);
