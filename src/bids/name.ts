import { nativePath } from '../support/byte-names.js';
import { joinPath } from '../support/paths.js';
import { ENTITY_ORDER, type Entities } from './entities.js';

export interface BidsName {
  entities: Entities;
  suffix: string;
  extension: string;
}

/** A name with the datatype folder it lies in; tables such as scans.tsv lie in none. */
export interface BidsFile extends BidsName {
  datatype: string | undefined;
}

export function formatName({ entities, suffix, extension }: BidsName): string {
  let name = '';
  for (const key of ENTITY_ORDER) {
    const value = entities[key];
    if (value !== undefined) name += `${key}-${value}_`;
  }
  return name + suffix + extension;
}

export function parseName(name: string): BidsName | undefined {
  const [, pairs, suffix, extension] =
    /^((?:[a-z]+-[\dA-Za-z+]+_)*)([\dA-Za-z]+)((?:\.\w+)*)$/.exec(name) ?? [];
  if (pairs === undefined || suffix === undefined || extension === undefined) return undefined;
  const entries = pairs
    .split('_')
    .slice(0, -1)
    .map((pair) => pair.split('-') as [string, string]);
  const entities = Object.fromEntries(entries);
  return Object.keys(entities).length === entries.length ? { entities, suffix, extension } : undefined;
}

/** The file's path within its dataset. */
export function formatPath(file: BidsFile): string {
  const { sub, ses } = file.entities;
  return joinPath(sub && `sub-${sub}`, ses && `ses-${ses}`, file.datatype, formatName(file));
}

/** A BIDS URI. `dataset` is a key of `DatasetLinks`, or empty for the citing file's own dataset. */
export function bidsUri(dataset: string, path: string): string {
  // RFC 3986 allows these characters in a path. Any other is spelled by its bytes.
  const escaped = path.replace(/[^\w./~!$&'()*+,;=:@-]+/gu, (text) =>
    Buffer.from(nativePath(text)).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
  return `bids:${dataset}:${escaped}`;
}
