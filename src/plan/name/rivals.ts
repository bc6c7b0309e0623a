import type { Problem } from '../../findings/finding.js';
import { renderPath } from '../../mapping/target-name.js';
import { groupBy, unique } from '../../support/collections.js';
import { filesOf, type Unit } from '../match/units.js';
import { targetOf, type Item } from './item.js';

type Entry = [Unit, Item];

const givesWay = ({ rule }: Item): boolean => rule.action.ifTaken !== undefined;

/** Files with one stem would share a sidecar, so they are rivals whatever their extensions. */
function rivalries(entries: readonly Entry[]): [Entry, ...Entry[]][] {
  return [...groupBy(entries, ([, item]) => targetOf(item, '.json').toLowerCase()).values()].filter(
    (same) => same.length > 1,
  );
}

function tellApart(rivals: readonly Item[]): void {
  const textOf = ({ rule, captures }: Item): string =>
    renderPath(rule.action.ifTaken?.template ?? '', rule, captures, true);
  const numbers = unique(rivals.map(textOf).map(Number)).sort((a, b) => a - b);
  for (const item of rivals.filter(textOf)) {
    const { rule, name, dataset } = item;
    const { desc, run } = name.entities;
    if (rule.action.ifTaken?.entity === 'desc' && dataset)
      name.entities = { ...name.entities, desc: [desc, textOf(item)].filter(Boolean).join('+') };
    else if (rule.action.ifTaken?.entity === 'run' && run === undefined && !numbers.some(Number.isNaN))
      name.entities = { ...name.entities, run: String(numbers.indexOf(Number(textOf(item))) + 1) };
  }
}

/** A result takes over the run that its input got among its rivals. */
function passOnRuns(items: readonly Item[]): void {
  const runs = new Map(
    items.flatMap((item) =>
      item.rule.action.ifTaken?.entity === 'run'
        ? filesOf(item).map(({ path }) => [path, item.name.entities.run])
        : [],
    ),
  );
  for (const { match, name } of runs.size > 0 ? items : []) {
    let first = match.input;
    while (first?.match?.input) first = first.match.input;
    const run = runs.get(first?.path ?? '');
    if (run !== undefined) name.entities = { run, ...name.entities };
  }
}

/**
 * Carries out `ifTaken`: rivals for a name are numbered, or get their rule's text added to `desc`. Of those that are still alike, the
 * one of the earliest rule has the name; the others are given back, to be kept.
 */
export function settleRivals(items: ReadonlyMap<Unit, Item>): Map<Unit, Problem> {
  const kindOf = ({ dataset, name }: Item): string => `${dataset} ${name.suffix}`;
  const kinds = new Set([...items.values()].filter(givesWay).map(kindOf));
  const entries = kinds.size > 0 ? [...items].filter(([, item]) => kinds.has(kindOf(item))) : [];
  // Scans come first, so that their results differ as they do.
  for (const isResult of [false, true]) {
    if (isResult) passOnRuns([...items.values()]);
    const some = entries.filter(([, { dataset }]) => isResult === (dataset !== ''));
    for (const same of rivalries(some)) tellApart(same.map(([, item]) => item));
  }
  const losers = new Map<Unit, Problem>();
  for (const same of rivalries(entries)) {
    const [[, winner], ...others] = same.sort(
      ([, a], [, b]) => Number(givesWay(a)) - Number(givesWay(b)) || a.match.rank - b.match.rank,
    );
    const message = `It would get the same name as ${winner.file.path}.`;
    for (const [unit, item] of others) if (givesWay(item)) losers.set(unit, { code: 'name-taken', message });
  }
  return losers;
}
