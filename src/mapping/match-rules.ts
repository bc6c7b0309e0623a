import { FormatError, refusal } from '../findings/finding.js';
import { joinPath } from '../support/paths.js';
import {
  matchPattern,
  otherReading,
  whereItStops,
  type Captures,
  type PatternMatch,
  type Stop,
} from './match-pattern.js';
import type { Pattern } from './pattern.js';
import type { Mapping, Rule } from './types.js';

export interface RuleMatch extends PatternMatch {
  rule: Rule;
  /** The rule's place in the order of trying. */
  rank: number;
  /** Another subject or session that the pattern could read from the path. */
  ambiguity: Captures | undefined;
}

function blaming<T>(rule: Rule, attempt: () => T): T {
  try {
    return attempt();
  } catch (cause) {
    throw cause instanceof FormatError ? refusal('bad-mapping', rule.location, cause.message, cause) : cause;
  }
}

/** The part of a path that its rule's groups matched. */
export function groupFolder(file: string, { baseDepth }: PatternMatch): string {
  return file.split('/').slice(0, baseDepth).join('/');
}

/** The first rule that matches a path. `archive` has all the paths, for rules that ask what lies beside it. */
export function findRule(
  { rules }: Mapping,
  file: string,
  archive?: ReadonlySet<string>,
): RuleMatch | undefined {
  // macOS stores "é" as "e" and an accent.
  const path = file.normalize('NFC');
  for (const [rank, rule] of rules.entries()) {
    for (const pattern of rule.patterns) {
      const match = blaming(rule, () => matchPattern(pattern, path));
      if (!match || rule.beside?.every((name) => !archive?.has(joinPath(groupFolder(file, match), name))))
        continue;
      const named = rule.action.kind === 'name';
      const ambiguity = named ? blaming(rule, () => otherReading(pattern, path, match.captures)) : undefined;
      return { ...match, rule, rank, ambiguity };
    }
  }
  return undefined;
}

export function isReadOnly({ readOnly }: Mapping, file: string): boolean {
  return readOnly.some((pattern) => matchPattern(pattern, file.normalize('NFC')));
}

export interface NearMiss extends Stop {
  rule: Rule;
  pattern: Pattern;
}

/** Of the given rules, the one that gets furthest in a path that none of them matches. */
export function nearestRule(rules: readonly Rule[], file: string): NearMiss | undefined {
  let nearest: NearMiss | undefined;
  for (const rule of rules) {
    for (const pattern of rule.patterns) {
      const stop = blaming(rule, () => whereItStops(pattern, file.normalize('NFC')));
      if (stop.score > (nearest?.score ?? 0)) nearest = { ...stop, rule, pattern };
    }
  }
  return nearest;
}
