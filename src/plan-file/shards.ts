import { placementsOf, type Placement, type Plan } from './operations.js';
import { compareText, groupBy, sum } from '../support/collections.js';

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/** Even an empty file takes time, about as much as this many bytes do. */
const COST_OF_A_FILE = 64 * 1024;

/**
 * The operations of one shard, or all of them. Subjects are dealt out heaviest first, each to the
 * lightest shard. What belongs to no subject is in no shard, and is left to a plain apply.
 */
export function operationsOf(plan: Plan, shard: Shard | undefined): Placement[] {
  const placements = placementsOf(plan);
  if (!shard) return placements;
  if (![shard.index, shard.count].every(Number.isInteger) || shard.index < 1 || shard.index > shard.count)
    throw new RangeError('The index of a shard runs from 1 to its count.');
  const subjects = [...groupBy(placements, ({ subject }) => subject)].flatMap(([subject, operations]) =>
    subject === undefined
      ? []
      : [
          {
            subject,
            operations,
            weight: sum(operations, (each) => COST_OF_A_FILE + ('size' in each ? each.size : 0)),
          },
        ],
  );
  subjects.sort((a, b) => b.weight - a.weight || compareText(a.subject, b.subject));
  const loads = Array<number>(Math.min(shard.count, subjects.length)).fill(0);
  return subjects.flatMap(({ operations, weight }) => {
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest] = (loads[lightest] ?? 0) + weight;
    return lightest === shard.index - 1 ? operations : [];
  });
}
