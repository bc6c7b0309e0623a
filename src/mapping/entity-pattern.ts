import { FormatError } from '../findings/finding.js';
import { baseName } from '../support/paths.js';
import { parsePattern, type Accepts, type Pattern } from './pattern.js';

/** A name of fields in any order, and of words that need not come last, as older drafts of BIDS had them. */
export interface LooseName {
  fields: Map<string, string>;
  /** The words without a key, and the extension. */
  rest: string;
}

export function parseLooseName(path: string): LooseName | undefined {
  const [stem = '', extension = ''] = baseName(path).split(/(\..*)/s);
  const parts = stem.split('_').map((part) => /^([a-z]+)-(.+)$/s.exec(part) ?? part);
  const fields = new Map(
    parts.flatMap((part) => (typeof part === 'string' ? [] : [[part[1] ?? '', part[2] ?? ''] as const])),
  );
  const words = parts.filter((part) => typeof part === 'string');
  return fields.size + words.length === parts.length
    ? { fields, rest: words.join('_') + extension }
    : undefined;
}

/**
 * A `bids:` pattern is matched as an ordinary one, after the name and the pattern have been put in one order:
 * the fields that the pattern mentions, then the words. The name's other fields carry over.
 */
export function parseEntityPattern(
  under: string,
  text: string,
  kinds: Readonly<Record<string, Accepts>> = {},
): Pattern {
  if (text.includes('/'))
    throw new FormatError('bids: matches a name in any folder; put the rule in a group for its folder.');
  const parts = text.split(/_(?![^{]*\})/);
  const keyOf = (part: string): string | undefined => /^\[?([a-z]+)-/.exec(part)?.[1];
  const fields = parts.filter(keyOf);
  const ordered = fields
    .map((field) => (field.startsWith('[') ? `${field.slice(0, -1)}_]` : `${field}_`))
    .join('');
  const pattern = parsePattern(under, `**/${ordered}${parts.filter((part) => !keyOf(part)).join('_')}`, {
    suffix: 'word',
    ...kinds,
  });
  return { ...pattern, keys: fields.flatMap((field) => keyOf(field) ?? []) };
}

/** The path as such a pattern must see it, and the fields that it leaves to carry over. */
export function arrangeFor(
  { keys = [] }: Pattern,
  path: string,
  { fields, rest }: LooseName,
): { path: string; carried: Record<string, string> } {
  const mentioned = keys.flatMap((key) => (fields.has(key) ? [`${key}-${fields.get(key) ?? ''}_`] : []));
  return {
    path: path.slice(0, path.length - baseName(path).length) + mentioned.join('') + rest,
    carried: Object.fromEntries([...fields].filter(([key]) => !keys.includes(key))),
  };
}
