import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export function packageFile(name: string): string {
  return fileURLToPath(new URL(`../../${name}`, import.meta.url));
}

const { name, version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as {
  name: string;
  version: string;
};

export const TOOL = { name, version };
export const BUILT_IN_MAPPINGS = packageFile('mappings');
