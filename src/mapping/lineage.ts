import { ENTITY_ORDER } from '../bids/entities.js';
import { lookUp } from '../support/collections.js';
import { folderOf } from '../support/paths.js';
import type { Captures } from './match-pattern.js';
import { renderName } from './target-name.js';
import { fillTemplate, resolveOptionals } from './template.js';
import type { Naming, Rule, RuleMatch } from './types.js';

/** The captures that a rule with an `input` gets from that file's new name. `scan` is its suffix. */
export const INHERITED = [
  ...ENTITY_ORDER.filter((key) => !['from', 'to', 'mode', 'tpl', 'cohort'].includes(key)),
  'scan',
  'datatype',
];

export const isNaming = (rule: Rule): rule is Rule<Naming> => rule.action.kind === 'name';

/** A result's path shows the IDs of its input. One that does not may be another person's, in a folder that they share. */
export function mayBeInputOf(input: RuleMatch | undefined, result: string): boolean {
  if (input?.input?.match) return mayBeInputOf(input.input.match, result);
  const { sub = '', ses = '' } = input?.captures ?? {};
  return [sub, ses].every((id) => result.normalize('NFC').includes(id));
}

function inheritedFrom(input: RuleMatch | undefined): Captures {
  if (!input || !isNaming(input.rule)) return {};
  const { file, ids } = renderName(input.rule, input.captures, input.carried);
  const all: Record<string, string | undefined> = {
    ...file.entities,
    ...ids,
    scan: file.suffix,
    datatype: file.datatype,
  };
  return Object.fromEntries(INHERITED.flatMap((name) => (all[name] ? [[name, all[name]]] : [])));
}

/** The volumes of one run, and so also what one step has made of each of them, have one key. */
function volumeOf({ rule, rank, captures, input }: RuleMatch, path: string): RuleMatch['volume'] {
  if (!isNaming(rule)) return undefined;
  const { join } = rule.action;
  if (join[0] !== undefined)
    return {
      key: JSON.stringify([
        rank,
        folderOf(path),
        Object.entries(captures).filter(([name]) => !join.includes(name)),
      ]),
      position: Number(captures[join[0]]),
    };
  const earlier = input?.match?.volume;
  return earlier && renderName(rule, captures).file.suffix === captures.scan
    ? { key: `${rank} ${earlier.key}`, position: earlier.position }
    : undefined;
}

/**
 * Completes a match from its input's name; what that leaves open, from what the lab has given, or else by
 * assumption. Gives nothing where the input is of a kind that the rule does not take.
 */
export function completeMatch(match: RuleMatch, path: string): RuleMatch | undefined {
  const { rule, input } = match;
  const inherited = inheritedFrom(input?.match);
  const captures = { ...inherited, ...match.captures };
  // A result is whose its input is, however the lab has had to read that one's IDs.
  for (const key of ['sub', 'ses'])
    if (inherited[key] && !(isNaming(rule) && key in rule.action.entities)) captures[key] = inherited[key];
  const assumed = { ...input?.match?.assumed };
  for (const [name, template] of Object.entries(rule.assume)) {
    if (name in captures) continue;
    const given = lookUp(rule.given, name);
    const plain = resolveOptionals(given ?? template, (each) => each in captures);
    captures[name] = fillTemplate(plain, (each) => captures[each]);
    if (given === undefined) assumed[name] = captures[name];
  }
  if (rule.takes.some(([name, choices]) => !choices.includes(captures[name] ?? ''))) return undefined;
  const complete = { ...match, captures, assumed };
  return { ...complete, volume: volumeOf(complete, path) };
}
