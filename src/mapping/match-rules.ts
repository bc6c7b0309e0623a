import { FormatError, refusal } from '../findings/finding.js';
import { withoutExtension } from '../support/paths.js';
import { arrangeFor, parseLooseName, type LooseName } from './entity-pattern.js';
import { firstThatHolds, isRuledOut, weighEvidence, type Subject } from './evidence.js';
import { completeMatch, isNaming, mayBeInputOf } from './lineage.js';
import { matchPattern, otherReading, whereItStops, type PatternMatch, type Stop } from './match-pattern.js';
import { capturesOf, type Pattern } from './pattern.js';
import { candidatesFor } from './rule-index.js';
import { Surroundings } from './surroundings.js';
import type { Mapping, Rule, RuleMatch } from './types.js';

/** More steps than any pipeline stacks on one name. */
const LONGEST_CHAIN = 12;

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

/** Why a path is being matched. */
interface Errand {
  /** The files that wait for it, each made from the next. */
  chain: string[];
  /** For a step that has been deleted: the rule of what was made from it, and the file that is left. */
  gone?: { rule: Rule; witness: string };
}

/** Finds the first rule that matches a path within the archive. */
export class Matcher {
  readonly #inputs = new Map<string, RuleMatch | undefined>();

  constructor(
    private readonly rules: readonly Rule[],
    private readonly surroundings = new Surroundings(),
  ) {}

  readonly find = (file: string): RuleMatch | undefined => this.#first(file, { chain: [] });

  #first(file: string, errand: Errand): RuleMatch | undefined {
    // macOS stores "é" as "e" and an accent.
    const composed = file.normalize('NFC');
    let loose: LooseName | undefined;
    for (const { rank, rule, patterns } of candidatesFor(this.rules, composed)) {
      // Only a package's own steps explain a file that is not there.
      if (errand.gone && (!rule.input || rule.file !== errand.gone.rule.file)) continue;
      for (const pattern of patterns) {
        if (pattern.keys && !(loose ??= parseLooseName(composed))) continue;
        const { path, carried } =
          pattern.keys && loose
            ? arrangeFor(pattern, composed, loose)
            : { path: composed, carried: undefined };
        const found = blaming(rule, () => matchPattern(pattern, path));
        if (!found) continue;
        const isDoubtful = rule.action.kind === 'name' && !carried;
        const match: RuleMatch = {
          baseDepth: found.baseDepth,
          captures: carried ? { ...carried, ...found.captures } : found.captures,
          rule,
          rank,
          ambiguity: isDoubtful
            ? blaming(rule, () => otherReading(pattern, path, found.captures))
            : undefined,
          carried: carried && Object.keys(carried),
        };
        const judged = rule.isPlain ? match : blaming(rule, () => this.#judge(match, file, errand));
        if (judged) return judged;
      }
    }
    return undefined;
  }

  #judge(match: RuleMatch, file: string, errand: Errand): RuleMatch | undefined {
    const { rule } = match;
    const subject: Subject = {
      witness: errand.gone?.witness ?? file,
      folder: groupFolder(file, match),
      convert: rule.convert,
      surroundings: this.surroundings,
    };
    const known = weighEvidence(rule, subject, match.captures);
    if (!known) return undefined;
    const input = this.#inputOf({ ...match, captures: known }, subject, [...errand.chain, file]);
    const captures = input || !rule.input ? known : firstThatHolds(rule.lost, subject, known);
    const complete = captures && completeMatch({ ...match, captures, input }, file);
    return complete && !isRuledOut(rule, subject, complete.captures) ? complete : undefined;
  }

  #inputOf({ rule, captures }: RuleMatch, { folder, witness }: Subject, chain: string[]): RuleMatch['input'] {
    if (!rule.input || chain.length > LONGEST_CHAIN) return undefined;
    // With a capture absent, a place would fit any file.
    const places = rule.input.filter(({ pattern }) =>
      capturesOf(pattern).every(({ name, optional }) => optional || name in captures),
    );
    for (const neighbour of places) {
      const all = [...this.surroundings.find(folder, neighbour, captures)]
        .filter(({ path }) => !chain.includes(path))
        .map(({ path }) => {
          if (!this.#inputs.has(path)) this.#inputs.set(path, this.#first(path, { chain }));
          return { path, match: this.#inputs.get(path) };
        })
        .filter(({ match }) => mayBeInputOf(match, chain.at(-1) ?? ''));
      const named = all.filter(({ match }) => match && isNaming(match.rule));
      const [first, ...others] = named.length > 0 ? named : all;
      // An image that was unpacked for a program is still one image.
      if (first)
        return others.every(({ path }) => withoutExtension(path) === withoutExtension(first.path))
          ? first
          : undefined;
    }
    for (const neighbour of places) {
      const path = this.surroundings.imagined(folder, neighbour, captures);
      const match = path === undefined ? undefined : this.#first(path, { chain, gone: { rule, witness } });
      if (match) return { path: match.input?.path, match };
    }
    return undefined;
  }
}

/** By the path alone: a rule that needs evidence does not match. */
export function findRule({ rules }: Pick<Mapping, 'rules'>, file: string): RuleMatch | undefined {
  return new Matcher(rules).find(file);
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

/** The rule that skips a path and whatever may lie in it, without a look at either. */
export function ruleSkippingAll(
  mapping: Mapping,
  path: string,
  { isFolder }: { isFolder: boolean },
): Rule | undefined {
  const [first, ...others] = (isFolder ? ['/\uffff', '/\uffff/\uffff'] : ['']).map(
    (anything) => findRule(mapping, path + anything)?.rule,
  );
  return [first, ...others].every((rule) => rule?.action.kind === 'skip') ? first : undefined;
}
