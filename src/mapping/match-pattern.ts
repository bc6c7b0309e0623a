import { FormatError } from '../findings/finding.js';
import { textSharer } from '../support/collections.js';
import { LIMITS } from '../support/limits.js';
import type { Accepts, Pattern, Token } from './pattern.js';

export type Captures = Readonly<Record<string, string>>;

export interface PatternMatch {
  captures: Captures;
  /** How many folders of the path the rule's groups matched. */
  baseDepth: number;
}

/** The furthest that a pattern got in a path that it does not match. */
export interface Stop {
  /** Characters of the pattern's own text that were found; wildcards earn nothing. */
  score: number;
  inPath: number;
  inPattern: number;
}

interface Observer {
  /** Returns true to end the search. */
  onMatch: (match: PatternMatch) => boolean;
  onStop?: (stop: Stop) => void;
}

const [SLASH, UNDERSCORE, ZERO, NINE] = [47, 95, 48, 57];

function takes(accepts: Accepts, code: number): boolean {
  if (accepts === 'digits') return code >= ZERO && code <= NINE;
  return accepts === 'path' || (code !== SLASH && (accepts === 'text' || code !== UNDERSCORE));
}

function sharedLength(text: string, path: string, position: number): number {
  let length = 0;
  while (length < text.length && text[length] === path[position + length]) length++;
  return length;
}

const share = textSharer();

function matchOf(found: ReadonlyMap<string, string>, path: string, base: number): PatternMatch {
  const captures: Record<string, string> = {};
  for (const [name, text] of found) captures[name] = share(text);
  let baseDepth = 0;
  for (let at = 0; at < base; at++) if (path.charCodeAt(at) === SLASH) baseDepth++;
  return { captures, baseDepth };
}

/**
 * Tries each way to read the path: optional parts present first, wildcards shortest first.
 * It is not a RegExp because a search must be bounded, and must tell where it stopped.
 */
function search({ tokens }: Pattern, path: string, { onMatch, onStop }: Observer, bound?: Captures): void {
  const captures = new Map<string, string>(bound && Object.entries(bound));
  let [steps, base] = [0, 0];

  function fixed(text: string, token: Token, index: number, position: number, score: number): boolean {
    if (path.startsWith(text, position)) return next(index + 1, position + text.length, score + text.length);
    if (onStop) {
      const shared = token.kind === 'literal' ? sharedLength(text, path, position) : 0;
      onStop({ score: score + shared, inPath: position + shared, inPattern: token.at + shared });
    }
    return false;
  }

  function capture(
    token: Extract<Token, { kind: 'capture' }>,
    index: number,
    position: number,
    score: number,
  ): boolean {
    const { name, accepts } = token;
    const earlier = captures.get(name);
    if (earlier !== undefined) {
      return (
        (typeof accepts === 'string' || accepts.includes(earlier)) &&
        fixed(earlier, token, index, position, score)
      );
    }
    if (typeof accepts === 'string') {
      const following = tokens[index + 1];
      const needed = !onStop && following?.kind === 'literal' ? following.text : '';
      for (let end = position; end < path.length && takes(accepts, path.charCodeAt(end)); end++) {
        if (!path.startsWith(needed, end + 1) && ++steps < LIMITS.matchSteps) continue;
        captures.set(name, path.slice(position, end + 1));
        if (next(index + 1, end + 1, score)) return true;
      }
      onStop?.({ score, inPath: position, inPattern: token.at });
    } else {
      for (const choice of accepts) {
        captures.set(name, choice);
        if (fixed(choice, token, index, position, score)) return true;
      }
    }
    captures.delete(name);
    return false;
  }

  function next(index: number, position: number, score: number): boolean {
    if (++steps > LIMITS.matchSteps)
      throw new FormatError(`The pattern has too many ways to read ${path}; use fewer wildcards.`);
    const token = tokens[index];
    switch (token?.kind) {
      case undefined:
        if (position < path.length) {
          onStop?.({ score, inPath: position, inPattern: Infinity });
          return false;
        }
        return onMatch(matchOf(captures, path, base));
      case 'literal':
        return fixed(token.text, token, index, position, score);
      case 'choice':
        return token.accepts.some((choice) => fixed(choice, token, index, position, score));
      case 'capture':
        return capture(token, index, position, score);
      case 'base':
        base = position;
        return next(index + 1, position, score);
      case 'optional':
        return next(index + 1, position, score) || next(token.end, position, score);
      case 'glob':
        if (token.accepts === 'path' && index === tokens.length - 1)
          return next(index + 1, path.length, score);
        for (let end = position; ; end++) {
          if (next(index + 1, end, score)) return true;
          if (end === path.length || !takes(token.accepts, path.charCodeAt(end))) return false;
        }
      case 'folders':
        for (let end = position; ; end = path.indexOf('/', end) + 1) {
          if (next(index + 1, end, score)) return true;
          if (!path.includes('/', end)) return false;
        }
    }
  }

  next(0, 0, 0);
}

/** The path must be in Unicode's composed form (NFC), as patterns are. The captures in `bound` have their text already. */
export function matchPattern(pattern: Pattern, path: string, bound?: Captures): PatternMatch | undefined {
  for (const needle of pattern.needles) if (!path.includes(needle)) return undefined;
  let found: PatternMatch | undefined;
  search(pattern, path, { onMatch: (match) => Boolean((found = match)) }, bound);
  return found;
}

/** A second way to read the path, with the same captures present but another subject or session. */
export function otherReading(pattern: Pattern, path: string, first: Captures): Captures | undefined {
  const names = Object.keys(first).join();
  let other: Captures | undefined;
  search(pattern, path, {
    onMatch: ({ captures }) => {
      const differs = captures.sub !== first.sub || captures.ses !== first.ses;
      if (differs && Object.keys(captures).join() === names) other = captures;
      return other !== undefined;
    },
  });
  return other;
}

export function whereItStops(pattern: Pattern, path: string): Stop {
  let best: Stop = { score: 0, inPath: 0, inPattern: 0 };
  search(pattern, path, {
    onMatch: () => true,
    onStop: (stop) => {
      if (stop.score > best.score) best = stop;
    },
  });
  return best;
}
