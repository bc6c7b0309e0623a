import { fillTemplate, placeholdersIn } from '../mapping/template.js';
import type { Reference } from '../mapping/types.js';
import { groupBy, unique } from '../support/collections.js';
import { variableOf, type Item } from './items.js';

type Pick = Extract<Reference, { pick: unknown }>;

const orderOf = ({ captures }: Item): number => Number(captures.order ?? Infinity);

function fitsWhere(candidate: Item, from: Item, where: Pick['where']): boolean {
  const own = (name: string): string | undefined => variableOf(from, name);
  return Object.entries(where).every(([name, templates]) => {
    const value = variableOf(candidate, name);
    if (templates === null) return value === undefined;
    return templates.some(
      (template) => placeholdersIn(template).every(own) && fillTemplate(template, own) === value,
    );
  });
}

/** Finds the items that a rule's references point at, among those of the same subject. */
export class References {
  readonly #items: Map<string, Item[]>;

  constructor(items: Iterable<Item>) {
    this.#items = groupBy(items, ({ rule, name }) => `${name.entities.sub ?? ''}/${rule.name}`);
  }

  /** With `ties`, steps that share a number are all returned, where otherwise none would be. */
  resolve(references: readonly Reference[], from: Item, ties = false): Item[] {
    return unique(references.flatMap((reference) => this.#resolveOne(reference, from, ties)));
  }

  #resolveOne(reference: Reference, from: Item, ties: boolean): Item[] {
    if ('itself' in reference) return [from];
    if (!('first' in reference)) return this.#pick(reference, from, ties);
    for (const alternative of reference.first) {
      const found = this.#resolveOne(alternative, from, ties);
      if (found.length > 0) return found;
    }
    return [];
  }

  #pick({ pick, rules, where }: Pick, from: Item, ties: boolean): Item[] {
    const { sub = '', ses } = from.name.entities;
    const inChain = pick === 'previous' || pick === 'last';
    const ignored = ['sub', 'ses', ...(inChain ? ['order', 'step'] : []), ...Object.keys(where)];
    const candidates = rules
      .flatMap((rule) => this.#items.get(`${sub}/${rule}`) ?? [])
      .filter(({ name }) => 'ses' in where || name.entities.ses === undefined || name.entities.ses === ses)
      .filter((candidate) => fitsWhere(candidate, from, where));
    const differences = (candidate: Item): string[] =>
      candidate.rule.captureNames.filter(
        (name) =>
          !ignored.includes(name) &&
          from.rule.captureNames.includes(name) &&
          candidate.captures[name] !== from.captures[name],
      );
    const alike = candidates.filter((candidate) => differences(candidate).length === 0);
    // Where one set of rules fills several datasets, each keeps to itself.
    const exact = alike.filter(
      ({ rule, dataset }) =>
        dataset === from.dataset ||
        !alike.some((other) => other.dataset === from.dataset && other.rule.name === rule.name),
    );
    if (pick === 'files') return exact;
    let found = exact;
    if (inChain) {
      const earlier = exact.filter((candidate) => pick === 'last' || orderOf(candidate) < orderOf(from));
      const latest = Math.max(...earlier.map(orderOf));
      found = earlier.filter((candidate) => orderOf(candidate) === latest);
    } else if (exact.length === 0) {
      // A derived name often leaves out what its only possible source has, such as run-1.
      found = candidates.filter((candidate) =>
        differences(candidate).every((name) => from.captures[name] === undefined),
      );
    }
    // To pick one of several would be a guess.
    return found.length === 1 || (ties && inChain) ? found : [];
  }

  /** The item, then everything that came before it, nearest first. */
  lineage(item: Item): Item[] {
    const found = new Set([item]);
    for (const each of found) {
      const sources = each.rule.action.sidecar.Sources;
      if (sources?.kind === 'references')
        for (const source of this.resolve(sources.references, each, true)) found.add(source);
    }
    return [...found];
  }
}
