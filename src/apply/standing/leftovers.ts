import type { Plan } from '../../plan-file/operation-list.js';
import { FOUND_LIST, MANIFEST } from '../../plan-file/operations.js';
import type { Entry, History } from '../journal/history.js';
import type { Standings } from './standings.js';

/** The entries that no operation of the plan stands on. Where only shards of this plan have run, there are none. */
export function leftoversOf(
  { history, plan: { operations } }: { history: History; plan: Plan },
  standings: Standings,
): Iterable<Entry> {
  function isPlanned({ intent: { method, source = '', target } }: Entry): boolean {
    if (target === MANIFEST || target === FOUND_LIST) return true;
    if (method === 'make') return (operations.placementAt(target)?.op ?? 'transfer') !== 'transfer';
    const transfer = operations.transferOf(source);
    return (
      !!transfer && (transfer.target === target || standings.recordOf(transfer)?.intent.target === target)
    );
  }
  return history.isOfOneSplit ? [] : history.entries.filter((entry) => !isPlanned(entry));
}
