import { compareText } from '../support/collections.js';
import type { Operations } from './operation-list.js';

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/** Even an empty file takes time, about as much as this many bytes do. */
const COST_OF_A_FILE = 64 * 1024;

/**
 * The subjects of a shard. They are dealt out heaviest first, each to the lightest shard.
 * What belongs to no subject is in no shard, and is left to a plain apply.
 */
export function subjectsOfShard(operations: Operations, { index, count }: Shard): Set<string> {
  if (![index, count].every(Number.isInteger) || index < 1 || index > count)
    throw new RangeError('The index of a shard runs from 1 to its count.');
  const weights = new Map<string, number>();
  for (const operation of operations.placements) {
    const { subject } = operation;
    const cost = COST_OF_A_FILE + (operation.op === 'transfer' ? operation.size : 0);
    if (subject !== undefined) weights.set(subject, (weights.get(subject) ?? 0) + cost);
  }
  const heaviestFirst = [...weights].sort(([a, ofA], [b, ofB]) => ofB - ofA || compareText(a, b));
  const loads = Array<number>(Math.min(count, weights.size)).fill(0);
  const own = new Set<string>();
  for (const [subject, weight] of heaviestFirst) {
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest] = (loads[lightest] ?? 0) + weight;
    if (lightest === index - 1) own.add(subject);
  }
  return own;
}
