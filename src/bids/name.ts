import { nativePath } from '../support/byte-names.js';
import { cached } from '../support/collections.js';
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

const keyOrders = new Map<string, string[]>();

export function formatName({ entities, suffix, extension }: BidsName): string {
  const given = Object.keys(entities);
  let name = '';
  for (const key of cached(keyOrders, given.join(), () =>
    ENTITY_ORDER.filter((each) => given.includes(each)),
  )) {
    const value = entities[key];
    if (value !== undefined) name += `${key}-${value}_`;
  }
  return name + suffix + extension;
}

export function parseName(name: string): BidsName | undefined {
  const [, pairs, suffix, extension] =
    /^((?:[a-z]+-[\dA-Za-z+]+_)*)([\dA-Za-z]+)((?:\.\w+)*)$/.exec(name) ?? [];
  if (pairs === undefined || suffix === undefined || extension === undefined) return undefined;
  const entities: Record<string, string> = {};
  for (let start = 0; start < pairs.length;) {
    const [dash, end] = [pairs.indexOf('-', start), pairs.indexOf('_', start)];
    const key = pairs.slice(start, dash);
    if (Object.hasOwn(entities, key)) return undefined;
    entities[key] = pairs.slice(dash + 1, end);
    start = end + 1;
  }
  return { entities, suffix, extension };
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

/** A name without its subject and session: what the same file of every session has in common. */
export function withoutIds(name: string): string {
  return name.replace(/^sub-[\dA-Za-z+]+_(ses-[\dA-Za-z+]+_)?/, '');
}
