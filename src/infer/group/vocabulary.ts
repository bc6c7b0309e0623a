import path from 'node:path';
import fs from 'fs-extra';
import { parse } from 'yaml';
import { BUILT_IN_MAPPINGS } from '../../support/package.js';

type Meaning =
  | 'directions'
  | 'scans'
  | 'segmentations'
  | 'tissues'
  | 'regions'
  | 'extents'
  | 'sides'
  | 'spaces'
  | 'tasks'
  | 'gradients';
type Quality =
  | 'named'
  | 'stripped'
  | 'processed'
  | 'neutral'
  | 'setAside'
  | 'sessions'
  | 'contrasts'
  | 'groups'
  | 'functional'
  | 'fieldMaps'
  | 'phases'
  | 'protocolMarks'
  | 'warpPrefixes'
  | `${'subject' | 'session' | 'run' | 'echo' | 'group'}Prefixes`;
export type WordClass = Meaning | Quality;

/** Classes of words that tell what a file is, as opposed to whose it is. */
const DESCRIPTIVE: WordClass[] = [
  'scans',
  'segmentations',
  'tissues',
  'regions',
  'extents',
  'sides',
  'spaces',
  'stripped',
  'processed',
  'neutral',
];

let words: Map<string, Partial<Record<WordClass, string>>> | undefined;

function load(): NonNullable<typeof words> {
  const text = fs.readFileSync(path.join(BUILT_IN_MAPPINGS, 'infer/words.yaml'), 'utf8');
  const loaded: NonNullable<typeof words> = new Map();
  for (const [wordClass, entries] of Object.entries(
    parse(text) as Record<string, string[] | Record<string, string[]>>,
  )) {
    for (const [meaning, list] of Array.isArray(entries)
      ? entries.map((word) => [word, [word]] as const)
      : Object.entries(entries)) {
      for (const word of list) loaded.set(word, { ...loaded.get(word), [wordClass]: meaning });
    }
  }
  return loaded;
}

/** What a word stands for in the first of the classes that has it. */
export function meaningOf(word: string, ...classes: WordClass[]): string | undefined {
  const known = (words ??= load()).get(word.toLowerCase());
  return known && classes.map((wordClass) => known[wordClass]).find(Boolean);
}

export function wordsOf(wordClass: WordClass): string[] {
  return [...(words ??= load())].flatMap(([word, classes]) => (classes[wordClass] ? word : []));
}

export const isKnown = (word: string): boolean => (words ??= load()).has(word.toLowerCase());

export function isDescriptive(word: string): boolean {
  return meaningOf(word, ...DESCRIPTIVE) !== undefined;
}

/** Whether a folder's name is that of a group of people, such as `healthy_controls` or `siteB`. */
export function namesGroup(text: string): boolean {
  return wordsIn(text).some((word) => meaningOf(word, 'groups', 'groupPrefixes'));
}

/** Splits letters and digits into words: `leftHemisphere`, `T1mprage` and `run02` have two each. */
export function splitWords(token: string): string[] {
  if (isDescriptive(token)) return [token];
  // In `mwc1`, a numbered tissue follows the letters for a space.
  const [, space = '', tissue = '', rest = ''] = /^([a-z]+)([a-z]\d)(?!\d)(.*)/.exec(token) ?? [];
  if (meaningOf(space, 'spaces') && meaningOf(tissue, 'tissues')) return [space, tissue, ...splitWords(rest)];
  const words: string[] = [];
  for (const part of token.match(/\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\d+|[^\p{Lu}\p{Ll}\d]+/gu) ?? []) {
    const joined = (words.at(-1) ?? '') + part;
    if (words.length > 0 && /\d/.test(joined) && isDescriptive(joined)) words[words.length - 1] = joined;
    else words.push(part);
  }
  return words;
}

export function wordsIn(text: string): string[] {
  return (text.match(/[\p{L}\p{N}]+/gu) ?? []).flatMap(splitWords);
}
