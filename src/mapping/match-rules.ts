import { FormatError, refusal } from '../findings/finding.js';
import { Surroundings } from './conditions.js';
import { arrangeFor, parseLooseName, type LooseName } from './entity-pattern.js';
import {
  matchPattern,
  otherReading,
  whereItStops,
  type Captures,
  type PatternMatch,
  type Stop,
} from './match-pattern.js';
import type { Pattern } from './pattern.js';
import { candidatesFor } from './rule-index.js';
import type { Mapping, Rule } from './types.js';

export interface RuleMatch extends PatternMatch {
  rule: Rule;
  /** The rule's place in the order of trying. */
  rank: number;
  /** Another subject or session that the pattern could read from the path. */
  ambiguity: Captures | undefined;
  /** For a `bids:` rule, the fields of the old name that it does not mention. */
  carried: string[] | undefined;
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

/** The first rule that matches a path within the archive. */
export function findRule(
  { rules }: Pick<Mapping, 'rules'>,
  file: string,
  surroundings = new Surroundings(),
): RuleMatch | undefined {
  // macOS stores "é" as "e" and an accent.
  const composed = file.normalize('NFC');
  let loose: LooseName | undefined;
  for (const { rank, rule, patterns } of candidatesFor(rules, composed)) {
    for (const pattern of patterns) {
      if (pattern.keys && !(loose ??= parseLooseName(composed))) continue;
      const { path, carried } =
        pattern.keys && loose ? arrangeFor(pattern, composed, loose) : { path: composed, carried: undefined };
      const match = blaming(rule, () => matchPattern(pattern, path));
      if (!match || !surroundings.allows(rule, () => groupFolder(file, match))) continue;
      const isDoubtful = rule.action.kind === 'name' && !carried;
      const ambiguity = isDoubtful
        ? blaming(rule, () => otherReading(pattern, path, match.captures))
        : undefined;
      return {
        baseDepth: match.baseDepth,
        captures: carried ? { ...carried, ...match.captures } : match.captures,
        rule,
        rank,
        ambiguity,
        carried: carried && Object.keys(carried),
      };
    }
  }
  return undefined;
}

export function isReadOnly(readOnly: Mapping['readOnly'], file: string): boolean {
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
