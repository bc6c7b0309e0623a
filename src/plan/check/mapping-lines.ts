// The lines of a mapping that a warning offers.
import type { Entities } from '../../bids/entities.js';
import type { Metadata } from '../../bids/metadata.js';
import { formatName, type BidsName } from '../../bids/name.js';
import type { Item, Trace } from '../name/item.js';

/** What a line is to apply to: all files of a kind, or the one. */
export type Reach = 'kind' | 'file';

/** A name as a selector, without some of its entities. */
export function selectorOf(
  { entities, suffix }: BidsName,
  without: readonly string[] = ['sub', 'ses', 'run'],
): string {
  const kept: Entities = Object.fromEntries(
    Object.entries(entities).filter(([key]) => !without.includes(key)),
  );
  return formatName({ entities: kept, suffix, extension: '' });
}

export const pathSelector = (path: string): string =>
  /^\w[\w./+-]*\.[a-z]+$/i.test(path) ? path : JSON.stringify(path);

/** A name would also pick the neighbours that have more entities, so one file is picked by its path. */
export function selectorFor({ name, file, part }: Trace, reach: Reach): string {
  if (reach === 'kind') return selectorOf(name);
  if (part) return selectorOf(name, []);
  return pathSelector(file.path);
}

/** A rule that gives such files another name, where the path and the dataset are plain enough to spell one. */
export function renamingRule(item: Item, entities: Entities, reach: Reach): string | undefined {
  const { file, ids, name, rule, dataset } = item;
  const isPlainDataset = dataset === '' || dataset === `derivatives/${rule.action.dataset ?? ''}`;
  if (!/^[\w./+-]+$/.test(file.path) || !ids.sub || !isPlainDataset) return undefined;
  const placeholders = new Map([
    [ids.ses, '{ses}'],
    [ids.sub, '{sub}'],
  ]);
  const known = [ids.sub, ids.ses]
    .flatMap((id) => id?.replace(/[.+]/g, '\\$&') ?? [])
    .sort((a, b) => b.length - a.length);
  const match = file.path.replace(
    new RegExp(`(?<![a-z\\d])(${known.join('|')})(?![a-z\\d])`, 'gi'),
    (id) => placeholders.get(id) ?? id,
  );
  if (!match.includes('{sub}') || (ids.ses && !match.includes('{ses}'))) return undefined;
  const stem = selectorOf({ ...name, entities: { ...name.entities, ...entities } }, ['sub', 'ses']);
  const to = name.extension === '.tsv' ? `${stem}.tsv` : stem;
  const own = match.replace('{sub}', `{sub:${ids.sub}}`).replace('{ses}', `{ses:${ids.ses ?? ''}}`);
  const { convert, columns } = rule.action;
  const keys = [
    `match: '${reach === 'file' ? own : match}'`,
    `to: ${to}`,
    dataset && `dataset: ${rule.action.dataset ?? ''}`,
    convert && `convert: ${convert}`,
    columns && `columns: ${JSON.stringify(columns)}`,
  ];
  return `{ ${keys.filter(Boolean).join(', ')} }`;
}

/** The `rules:` line for several such rules, if each can be spelt. */
export function rulesLine(rules: readonly (string | undefined)[]): string | undefined {
  return rules.includes(undefined) ? undefined : `rules: [${rules.join(', ')}]`;
}

export function labelsLine(item: Item, names: readonly (readonly [number, string])[], reach: Reach): string {
  const entries = names
    .toSorted(([a], [b]) => a - b)
    .map(([label, name]) => `${label}: ${JSON.stringify(name)}`);
  return `labels: { ${selectorFor(item, reach)}: { names: { ${entries.join(', ')} } } }`;
}

export function metadataLine(item: Item, fields: Metadata, reach: Reach): string {
  const entries = Object.entries(fields).map(([field, value]) => `${field}: ${JSON.stringify(value)}`);
  return `metadata: { ${selectorFor(item, reach)}: { ${entries.join(', ')} } }`;
}
