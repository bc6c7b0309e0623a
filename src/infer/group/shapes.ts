import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import { baseName, extensionOf } from '../../support/paths.js';
import type { FoundIds, SplitPath } from './pieces.js';
import { meaningOf, splitWords } from './vocabulary.js';

/** A bit of a path: fixed text, or with `slot` a place where paths of one kind differ. */
export interface Atom {
  text: string;
  slot?: string;
}

export const NUMBER = '#';
export const IMAGE = '.nii.gz';

/** The captures for folders that sort subjects: `group`, and within it `group2` and so on. */
export const isGroup = (capture: string): boolean => /^group\d*$/.test(capture);

// A UID or a checksum is one number, however it is punctuated.
const TOKEN = /(\d+(?:\.\d+){3,}|(?=[a-f-]*\d)[\da-f]{8}[\da-f-]{4,}(?![\p{L}\p{N}]))|([\p{L}\p{N}]+)|[^]/giu;

function plainAtoms(text: string): Atom[] {
  return [...text.matchAll(TOKEN)].flatMap(({ 0: token, 1: code, 2: words }): Atom[] => {
    if (code) return [{ text: token, slot: NUMBER }];
    return words
      ? splitWords(words).map((word) => (/^\d+$/.test(word) ? { text: word, slot: NUMBER } : { text: word }))
      : [{ text: token }];
  });
}

/** In `wc1`, the class is a word of its own. */
function prefixAtoms(prefix: string): Atom[] {
  const parts = meaningOf(prefix.slice(-2), 'tissues') ? [prefix.slice(0, -2), prefix.slice(-2)] : [prefix];
  return parts.filter(Boolean).map((text) => ({ text }));
}

/** Where an ID stands again. A number may be there by chance, so that is decided for a whole group. */
function repeats(path: string, id: string, nameStart: number): number[] {
  const starts = [];
  for (let at = /^\d+$/.test(id) ? -1 : path.indexOf(id); at >= 0; at = path.indexOf(id, at + id.length)) {
    const [before = '', after = ''] = [at === nameStart ? '' : path[at - 1], path[at + id.length]];
    const isGlued = /[\p{L}\p{N}]/u.test(before + after);
    if (!isGlued || (id.length > 2 && /\d/.test(id) && !/\d/.test(after))) starts.push(at);
  }
  return starts;
}

export function atomsOf({ path, prefix }: SplitPath, ids: FoundIds = {}): Atom[] {
  const extension = extensionOf(path);
  const stem = path.slice(0, path.length - extension.length);
  const slots = [
    ...(['sub', 'ses'] as const).flatMap((slot) => (ids[slot] ? [{ slot, ...ids[slot] }] : [])),
    ...(ids.groups ?? []).map((piece, at) => ({ slot: at === 0 ? 'group' : `group${at + 1}`, ...piece })),
  ];
  const nameStart = path.length - baseName(path).length;
  const spans = [
    ...slots.map(({ slot, text, start }) => ({ start, text, atoms: [{ text, slot }] })),
    { start: nameStart, text: prefix, atoms: prefixAtoms(prefix) },
    ...slots.flatMap(({ slot, text }) =>
      repeats(stem, text, nameStart + prefix.length).map((start) => ({
        start,
        text,
        atoms: [{ text, slot }],
      })),
    ),
  ];
  const atoms: Atom[] = [];
  let end = 0;
  for (const span of spans.filter(({ text }) => text).sort((a, b) => a.start - b.start)) {
    if (span.start < end) continue;
    atoms.push(...plainAtoms(stem.slice(end, span.start)), ...span.atoms);
    end = span.start + span.text.length;
  }
  return [
    ...atoms,
    ...plainAtoms(stem.slice(end)),
    { text: IMAGE_EXTENSIONS.includes(extension) ? IMAGE : extension },
  ];
}

export function shapeKey(atoms: readonly Atom[], blank = -1): string {
  return atoms.map(({ text, slot }, at) => (at === blank ? '\0?\0' : slot ? `\0${slot}\0` : text)).join('');
}
