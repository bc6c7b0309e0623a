import { fillTemplate, placeholdersIn } from '../../mapping/template.js';
import type { Reference } from '../../mapping/types.js';
import { groupBy, unique } from '../../support/collections.js';
import { filesOf } from '../match/units.js';
import { variableOf, type Item } from '../name/item.js';

type Pick = Extract<Reference, { pick: unknown }>;

export interface Resolution {
  found: readonly Item[];
  /** Several items, where a reference asked for one. */
  rivals: readonly Item[];
}

const ANY = '*';
const NONE: readonly Item[] = [];

const isInChain = ({ pick }: { pick: Pick['pick'] }): boolean => pick === 'previous' || pick === 'last';
const orderOf = ({ captures }: Item): number => Number(captures.order ?? Infinity);

function fitsWhere(candidate: Item, from: Item, where: Pick['where']): boolean {
  const own = (name: string): string | undefined => variableOf(from, name);
  return Object.entries(where).every(([name, templates]) => {
    const value = variableOf(candidate, name);
    if (templates === null) return value === undefined;
    return templates.some(
      (template) =>
        template === ANY || (placeholdersIn(template).every(own) && fillTemplate(template, own) === value),
    );
  });
}

/** Finds the items that a rule's references point at, among those of the same subject. */
export class References {
  readonly #items: Map<string, Item[]>;

  #byPath: Map<string, Item> | undefined;

  constructor(private readonly items: readonly Item[]) {
    this.#items = groupBy(items, ({ rule, name }) => `${name.entities.sub ?? ''}/${rule.name}`);
  }

  /** With `ties`, steps that share a number are all found, where otherwise they would be rivals. */
  resolve(references: readonly Reference[], from: Item, ties = false): Resolution {
    const each = references.map((reference) => this.#resolveOne(reference, from, ties));
    return {
      found: unique(each.flatMap(({ found }) => found)),
      rivals: each.find(({ rivals }) => rivals.length > 0)?.rivals ?? NONE,
    };
  }

  #resolveOne(reference: Reference, from: Item, ties: boolean): Resolution {
    if ('itself' in reference) return { found: [from], rivals: NONE };
    if ('input' in reference) {
      // A volume stands for its run.
      this.#byPath ??= new Map(this.items.flatMap((item) => filesOf(item).map(({ path }) => [path, item])));
      const input = this.#byPath.get(from.match.input?.path ?? '');
      return { found: input ? [input] : NONE, rivals: NONE };
    }
    if ('first' in reference) {
      let rivals = NONE;
      for (const alternative of reference.first) {
        const resolution = this.#resolveOne(alternative, from, ties);
        if (rivals.length === 0) rivals = resolution.rivals;
        if (resolution.found.length > 0) return { found: resolution.found, rivals };
      }
      return { found: NONE, rivals };
    }
    const found = this.#candidates(reference, from);
    const takesAll = reference.pick === 'files' || (ties && isInChain(reference));
    // To pick one of several would be a guess.
    return found.length > 1 && !takesAll ? { found: NONE, rivals: found } : { found, rivals: NONE };
  }

  #candidates({ pick, rules, where }: Pick, from: Item): Item[] {
    const { sub = '', ses } = from.name.entities;
    const inChain = isInChain({ pick });
    const ignored = ['sub', 'ses', ...(inChain ? ['order', 'step'] : []), ...Object.keys(where)];
    const candidates = rules
      .flatMap((rule) => {
        const items = this.#items.get(`${sub}/${rule}`) ?? [];
        // Where a rule knows sessions, a file without one is of another visit, not of all of them.
        const isOfSubject = !items.some(
          (item) => item.name.entities.ses ?? item.rule.captureNames.includes('ses'),
        );
        return 'ses' in where || isOfSubject ? items : items.filter(({ name }) => name.entities.ses === ses);
      })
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
    if (inChain) {
      const earlier = exact.filter((candidate) => pick === 'last' || orderOf(candidate) < orderOf(from));
      const latest = Math.max(...earlier.map(orderOf));
      return earlier.filter((candidate) => orderOf(candidate) === latest);
    }
    if (pick === 'files' || exact.length > 0) return exact;
    // A derived name often leaves out what its only possible source has, such as run-1.
    return candidates.filter((candidate) =>
      differences(candidate).every((name) => from.captures[name] === undefined),
    );
  }

  /** The item, then everything that came before it, nearest first. */
  lineage(item: Item): Item[] {
    const found = new Set([item]);
    for (const each of found) {
      const sources = each.rule.action.sidecar.Sources;
      if (sources?.kind === 'references')
        for (const source of this.resolve(sources.references, each, true).found) found.add(source);
    }
    return [...found];
  }
}
