import { cached, memoised, unique } from '../support/collections.js';
import { folderOf } from '../support/paths.js';
import type { Pattern } from './pattern.js';
import type { Rule } from './types.js';

interface Candidate {
  /** The rule's place in the order of trying. */
  rank: number;
  rule: Rule;
  patterns: Pattern[];
}

/** Of each piece of fixed text that a pattern requires, the part that ends in "/". It lies in a path's folder. */
function fixedFolders({ tokens }: Pattern): string[] {
  const parts: string[] = [];
  let optionalUntil = 0;
  for (const [at, token] of tokens.entries()) {
    if (token.kind === 'optional') optionalUntil = Math.max(optionalUntil, token.end);
    else if (token.kind === 'literal' && at >= optionalUntil) parts.push(`${folderOf(token.text)}/`);
  }
  return parts.filter((part) => part.length > 1);
}

/** Groups folders by which of those parts they hold. An archive has few such groups, each with few rules. */
function indexRules(rules: readonly Rule[]): (path: string) => Candidate[] {
  const needs = new Map(
    rules.flatMap(({ patterns }) => patterns.map((each) => [each, fixedFolders(each)] as const)),
  );
  const parts = unique([...needs.values()].flat());
  const groups = new Map<string, Candidate[]>();
  let last: { folder: string; candidates: Candidate[] } | undefined;
  return (path) => {
    const folder = `${folderOf(path)}/`;
    if (last?.folder === folder) return last.candidates;
    const isHeld = (part: string): boolean => folder.includes(part);
    const candidates = cached(groups, parts.filter(isHeld).join('\0'), () =>
      rules
        .map((rule, rank) => ({
          rank,
          rule,
          patterns: rule.patterns.filter((each) => needs.get(each)?.every(isHeld)),
        }))
        .filter(({ patterns }) => patterns.length > 0),
    );
    last = { folder, candidates };
    return candidates;
  };
}

const indexOf = memoised(indexRules);

/** The rules that can match a path, in their order. */
export function candidatesFor(rules: readonly Rule[], path: string): Candidate[] {
  return indexOf(rules)(path);
}
