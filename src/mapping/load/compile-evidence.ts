import { FormatError, refusal } from '../../findings/finding.js';
import { lookUp } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { didYouMean } from '../../support/words.js';
import { capturesOf, parsePattern, type Accepts, type Pattern } from '../pattern.js';
import type { ClueInput } from '../schema.js';
import type { Clue, Neighbour } from '../types.js';

const TERM = /\\.|\{@([\w-]+)\}/gs;

/** Turns the texts at one place of a mapping into patterns, and blames that place for their mistakes. */
export class PatternMaker {
  constructor(
    private readonly location: string,
    private readonly terms: Readonly<Record<string, string>>,
    private readonly kinds: Readonly<Record<string, Accepts>> = {},
  ) {}

  /** Puts each term's text in the place of its name. */
  expand(text: string, within: readonly string[] = []): string {
    const expanded = text.replace(TERM, (whole, name?: string) => {
      if (name === undefined) return whole;
      const term = lookUp(this.terms, name);
      if (term !== undefined && !within.includes(name)) return this.expand(term, [...within, name]);
      const hint = didYouMean(name, Object.keys(this.terms)) || ' Define it under terms:.';
      const cause =
        term === undefined ? `No term is named "${name}".${hint}` : `The term "${name}" holds itself.`;
      throw refusal('bad-mapping', this.location, cause);
    });
    if (expanded.length <= LIMITS.patternLength || within.length === 0) return expanded;
    throw refusal('bad-mapping', this.location, `A pattern may have ${LIMITS.patternLength} characters.`);
  }

  pattern(text: string, under = '', parse = parsePattern): Pattern {
    try {
      return parse(under, this.expand(text), this.kinds);
    } catch (cause) {
      throw cause instanceof FormatError
        ? refusal('bad-mapping', this.location, cause.message, cause)
        : cause;
    }
  }

  neighbour(text: string): Neighbour {
    const [start = ''] = /^(\/|(\.\.\/)*)/.exec(text) ?? [];
    const fromRoot = start === '/';
    return { pattern: this.pattern(text.slice(start.length)), fromRoot, up: fromRoot ? 0 : start.length / 3 };
  }

  clue({ beside, line, header, has = {}, gives = {} }: ClueInput): Clue {
    const tests = (fields: Record<string, string[] | null>): Clue['has'] =>
      Object.entries(fields).map(([field, texts]) => [
        field,
        texts && texts.map((text) => this.pattern(text)),
      ]);
    return {
      beside: beside === undefined ? undefined : this.neighbour(beside),
      line: line === undefined ? undefined : this.pattern(line),
      header: header && tests(header),
      has: tests(has),
      gives,
    };
  }
}

/** The captures that a clue may add. */
export function capturesGivenBy({ beside, line, header = [], has, gives, isLoose }: Clue): string[] {
  const patterns = [beside?.pattern, line, ...[...header, ...has].flatMap(([, some]) => some ?? [])];
  const taken = patterns.flatMap((pattern) => (pattern && !isLoose ? capturesOf(pattern) : []));
  return [...taken.map(({ name }) => name), ...Object.keys(gives)];
}
