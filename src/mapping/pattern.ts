import { INDEX_ENTITIES, isEntity } from '../bids/entities.js';
import { FormatError } from '../findings/finding.js';
import { IMAGE_EXTENSIONS } from '../formats/nifti/format.js';
import { lookUp } from '../support/collections.js';
import { LIMITS } from '../support/limits.js';

export type TextKind = 'text' | 'word' | 'digits' | 'path';
export type Accepts = TextKind | readonly string[];

export type Token = { at: number } & (
  | { kind: 'literal'; text: string }
  | { kind: 'capture'; name: string; accepts: Accepts; optional: boolean }
  | { kind: 'choice'; accepts: readonly string[] }
  | { kind: 'glob'; accepts: 'text' | 'path' }
  /** `**` followed by a slash: any number of whole folders. */
  | { kind: 'folders' }
  /** The tokens up to `end` may be absent. */
  | { kind: 'optional'; end: number }
  /** Where the folder of the rule's group ends. */
  | { kind: 'base' }
);
export type Capture = Extract<Token, { kind: 'capture' }>;

export interface Pattern {
  text: string;
  tokens: Token[];
  /** Texts that every matching path holds, which rule out most paths cheaply. */
  needles: string[];
  /** For a `bids:` pattern, the keys of the fields that it mentions. */
  keys?: string[];
}

const CAPTURE_NAME = /^[A-Za-z]\w*$/;

export function usualKind(name: string): TextKind {
  if (INDEX_ENTITIES.includes(name) || name === 'order') return 'digits';
  // A label that ran over "_" would swallow a field that the rule does not know. IDs do hold "_".
  return isEntity(name) && name !== 'sub' && name !== 'ses' ? 'word' : 'text';
}

const unescape = (text: string): string => text.replace(/\\(.)/gs, '$1');

export function escapePattern(text: string): string {
  return text.replace(/[\\*[\]{}]/g, '\\$&');
}

function parseCapture(
  inside: string,
  kinds: Readonly<Record<string, Accepts>>,
): Pick<Capture, 'name' | 'accepts'> {
  const [name = '', list] = inside.split(/:(.*)/s);
  if (!CAPTURE_NAME.test(name))
    throw new FormatError(`{${inside}} needs a name, as in {sub} or {side:left|right}.`);
  if (list === undefined) return { name, accepts: lookUp(kinds, name) ?? usualKind(name) };
  if (list === '**') return { name, accepts: 'path' };
  const choices = list.split(/(?<!\\)\|/).map(unescape);
  if (choices.includes(''))
    throw new FormatError(`{${inside}} has an empty choice; use [...] for an optional part.`);
  return { name, accepts: choices };
}

/** A rule for .nii.gz takes the other ways to store the image too. */
function widenImageExtension(tokens: Token[]): void {
  const last = tokens.at(-1);
  if (last?.kind !== 'literal' || !last.text.endsWith('.nii.gz')) return;
  last.text = last.text.slice(0, -'.nii.gz'.length);
  tokens.push({ kind: 'choice', accepts: IMAGE_EXTENSIONS, at: last.at + last.text.length });
}

const PIECE = /\{((?:\\.|[^{}\\])*)\}|\*\*\/|\*\*|\*|(?:\\.|[^\\*[\]{}])+|./gs;

/** `under` is the pattern of the enclosing groups, or empty. `kinds` says what named captures accept. */
export function parsePattern(
  under: string,
  match: string,
  kinds: Readonly<Record<string, Accepts>> = {},
): Pattern {
  const prefix = under && `${under.normalize('NFC')}/`;
  const text = prefix + match.normalize('NFC');
  if (text.length > LIMITS.patternLength)
    throw new FormatError(`A pattern may have ${LIMITS.patternLength} characters.`);
  if (/(^|\/)\.{0,2}(\/|$)/.test(text)) {
    throw new FormatError(
      'A pattern is a path within the archive: no "/" at either end, no "." and no "..".',
    );
  }
  const tokens: Token[] = [];
  const open: Extract<Token, { kind: 'optional' }>[] = [];
  const needles: string[] = [];
  for (const [offset, part] of [
    [0, prefix],
    [prefix.length, text.slice(prefix.length)],
  ] as const) {
    for (const { 0: piece, 1: inside, index } of part.matchAll(PIECE)) {
      const at = offset + index;
      if (inside !== undefined) {
        tokens.push({ kind: 'capture', at, optional: open.length > 0, ...parseCapture(inside, kinds) });
      } else if (piece === '**/') tokens.push({ kind: 'folders', at });
      else if (piece === '*' || piece === '**')
        tokens.push({ kind: 'glob', at, accepts: piece === '*' ? 'text' : 'path' });
      else if (piece === '[') {
        const token = { kind: 'optional' as const, at, end: 0 };
        open.push(token);
        tokens.push(token);
      } else if (piece === ']' && open.length > 0) Object.assign(open.pop() ?? {}, { end: tokens.length });
      else if (/^[\]{}\\]$/.test(piece)) {
        throw new FormatError(`"${piece}" has no partner. Write \\${piece} for the character itself.`);
      } else {
        tokens.push({ kind: 'literal', at, text: unescape(piece) });
        if (open.length === 0) needles.push(unescape(piece).replace(/\.nii\.gz$/, ''));
      }
    }
    if (open.length > 0) throw new FormatError('"[" is never closed. Write \\[ for the character itself.');
    if (offset === 0 && part === prefix) tokens.push({ kind: 'base', at: prefix.length });
  }
  if (!match.endsWith(']')) widenImageExtension(tokens);
  return { text, tokens, needles: needles.sort((a, b) => b.length - a.length).slice(0, 3) };
}

/** Each capture of the pattern, once: as optional only if it is so everywhere, and at its narrowest. */
export function capturesOf({ tokens }: Pattern): Capture[] {
  const captures = new Map<string, Capture>();
  for (const token of tokens) {
    if (token.kind !== 'capture') continue;
    const earlier = captures.get(token.name) ?? token;
    const accepts = typeof earlier.accepts === 'string' ? token.accepts : earlier.accepts;
    captures.set(token.name, { ...earlier, accepts, optional: earlier.optional && token.optional });
  }
  return [...captures.values()];
}
