import type { Placement } from '../../plan-file/operations.js';
import type { Sequence } from '../../support/sequence.js';
import type { Migration } from './workspace.js';

/** Tells a shard from every other, of any split and plan. */
export function scopeOf({ share, digest }: Migration): string | undefined {
  return share && `${share.index}of${share.count}-${digest.slice(0, 12)}`;
}

/** The operations of the migration's shard, or all of them. */
export function ownOperations({ plan, share }: Pick<Migration, 'plan' | 'share'>): Sequence<Placement> {
  return plan.operations.placements.filter(
    ({ subject }) => !share || (subject !== undefined && share.subjects.has(subject)),
  );
}
