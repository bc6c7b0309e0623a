import { rulesForSuffix, usualDatatype } from '../bids/check-name.js';
import { cleanLabel, pickEntities } from '../bids/entities.js';
import type { BidsFile } from '../bids/name.js';
import { cached, lookUp } from '../support/collections.js';
import type { Captures } from './match-pattern.js';
import { fillTemplate, placeholdersIn, resolveOptionals } from './template.js';
import type { Naming, Rule } from './types.js';

export interface RenderedName {
  /** The extension is the one that `to` states, or empty. */
  file: BidsFile;
  /** The subject and session as the archive spells them. */
  ids: { sub?: string; ses?: string };
  /** Captured text of which nothing is left as a label. */
  unusable: string | undefined;
}

/** Splits a `to` without brackets into templates for its entities, its suffix and its extension. */
export function splitTarget(to: string): {
  pairs: [string, string | undefined][];
  suffix: string;
  extension: string;
} {
  const parts = to.split(/_(?![^{]*\})/).filter(Boolean);
  const [suffix = '', extension = ''] = (parts.pop() ?? '').split(/(\..*)/s);
  const pairs = parts.map((part): [string, string | undefined] => {
    const [key = '', value] = part.split(/-(.*)/s);
    return [key, value];
  });
  return { pairs, suffix, extension };
}

const splitTargets = new Map<string, ReturnType<typeof splitTarget>>();

/** A capture's text after the rule's `values`. */
export function valueOf({ values }: Rule, captures: Captures, name: string): string | undefined {
  const text = lookUp(captures, name);
  return text === undefined ? undefined : (lookUp(lookUp(values, name), text) ?? text);
}

export function renderName(
  rule: Rule<Naming>,
  captures: Captures,
  alsoCarried: readonly string[] = [],
): RenderedName {
  const { to, datatype } = rule.action;
  const carried = [...alsoCarried, ...rule.action.carried];
  const text = (name: string): string | undefined => valueOf(rule, captures, name);
  const isPresent = (name: string): boolean => Boolean(text(name));
  let unusable: string | undefined;
  const label = (name: string): string => {
    const cleaned = cleanLabel(text(name) ?? '');
    if (!cleaned) unusable ??= text(name);
    return cleaned;
  };

  const plain = resolveOptionals(to, isPresent);
  const { pairs, suffix, extension } = cached(splitTargets, plain, () => splitTarget(plain));
  const templates = new Map<string, string | null | undefined>([
    ...carried.map((name): [string, string] => [name, `{${name}}`]),
    ...Object.entries(rule.action.entities),
    ...pairs,
  ]);
  const entities: Record<string, string> = {};
  const ids: RenderedName['ids'] = {};
  for (const [key, written] of templates) {
    const template = resolveOptionals(written ?? '', isPresent);
    if (!template || !placeholdersIn(template).every(isPresent)) continue;
    if (key === 'sub' || key === 'ses') {
      // IDs are labelled by the planner, which sees all of them and the ID table.
      ids[key] = fillTemplate(template, text);
      entities[key] = cleanLabel(ids[key]);
    } else entities[key] = fillTemplate(template, label);
  }
  const file: BidsFile = { entities, suffix: fillTemplate(suffix, label), extension, datatype };
  const known = rule.input ? rulesForSuffix(file.suffix, rule.action.declared) : [];
  const ofInput = known.find((each) => each.datatype === captures.datatype)?.datatype;
  file.datatype =
    file.suffix === 'scans' ? undefined : (datatype ?? ofInput ?? usualDatatype(file, rule.action.declared));
  // Of its input's entities, a result keeps those that BIDS allows it.
  const allowed = known.flatMap((each) => (each.datatype === file.datatype ? each.entities : []));
  if (allowed.length > 0)
    file.entities = pickEntities(
      entities,
      Object.keys(entities).filter((key) => allowed.includes(key) || !carried.includes(key)),
    );
  return { file, ids, unusable };
}

/** A template for a folder or a dataset's name. */
export function renderPath(template: string, rule: Rule, captures: Captures, clean = false): string {
  const text = (name: string): string => valueOf(rule, captures, name) ?? '';
  return fillTemplate(
    resolveOptionals(template, (name) => text(name) !== ''),
    (name) => (clean ? cleanLabel(text(name)) : text(name)),
  );
}
