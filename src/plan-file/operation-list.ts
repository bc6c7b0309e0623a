import type { Finding } from '../findings/finding.js';
import { compareText } from '../support/collections.js';
import type { KeyIndex } from '../support/packed/key-index.js';
import { PackedList } from '../support/packed/list.js';
import type { Sequence } from '../support/sequence.js';
import {
  exclusionRule,
  type Leave,
  type Operation,
  type Placement,
  type PlanHeader,
  type Transfer,
  type Write,
} from './operations.js';

/** A plan's operations. Each index is made when it is first needed. */
export class Operations extends PackedList<Operation> {
  #byTarget: KeyIndex<Operation> | undefined;
  #bySource: KeyIndex<Operation> | undefined;

  get placements(): Sequence<Placement> {
    return this.filter((operation) => operation.op !== 'leave');
  }

  placementAt(target: string): Placement | undefined {
    this.#byTarget ??= this.indexBy((each) => (each.op === 'leave' ? undefined : each.target));
    return this.#byTarget.get(target) as Placement | undefined;
  }

  /** The one operation that accounts for a file of the archive. */
  fateOf(source: string): Transfer | Leave | undefined {
    this.#bySource ??= this.indexBy((each) => ('fate' in each ? each.source : undefined));
    return this.#bySource.get(source) as Transfer | Leave | undefined;
  }

  transferOf(source: string): Transfer | undefined {
    const operation = this.fateOf(source);
    return operation?.op === 'transfer' ? operation : undefined;
  }

  /** The files and folders that were left unread. */
  exclusions(): Set<string> {
    return new Set(
      this.flatMap((each) =>
        each.op === 'leave' && each.rule?.startsWith(exclusionRule('')) ? each.source : [],
      ),
    );
  }
}

export interface Plan {
  header: PlanHeader;
  /** In the order of `compareOperations`, unless the file has been edited. */
  operations: Operations;
  findings: Finding[];
}

/** By kind and path, so that a changed rule is a small diff. */
export function compareOperations(a: Operation, b: Operation): number {
  const pathOf = (operation: Operation): string => operation.source ?? (operation as Write).target;
  return (
    compareText(a.op, b.op) ||
    Number(a.source === undefined) - Number(b.source === undefined) ||
    compareText(pathOf(a), pathOf(b)) ||
    compareText(JSON.stringify(a), JSON.stringify(b))
  );
}
