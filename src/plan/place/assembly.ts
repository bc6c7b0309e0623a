import type { Archive } from '../../archive/archive.js';
import { compareOperations, Operations } from '../../plan-file/operation-list.js';
import { exclusionRule, type Operation, type Write } from '../../plan-file/operations.js';
import { PackedList } from '../../support/packed/list.js';
import { Sorted } from '../../support/packed/sort.js';
import { asMinorTask, sweep, type WorkOptions } from '../../support/work.js';
import type { Ledger } from './ledger.js';

/** Puts operations in the plan's order, and notes on the way what would otherwise take a pass of its own. */
export class Assembly {
  readonly targets = new PackedList<string>();
  transfers = 0;
  readonly unmatched = { files: 0, first: '' };
  readonly #sorted = new Sorted<Operation>(compareOperations);
  #length = 0;

  private constructor(private readonly work: WorkOptions) {}

  static async of(ledger: Ledger, { checksumOf }: Archive, work: WorkOptions): Promise<Assembly> {
    const assembly = new Assembly(work);
    await asMinorTask({ name: 'Sorting', files: ledger.length }, work, (own) =>
      sweep(ledger.operations, own, (operation) => {
        const sha256 = operation.op === 'transfer' && checksumOf(operation.source);
        assembly.#add(sha256 ? { ...operation, sha256 } : operation);
      }),
    );
    return assembly;
  }

  #add(operation: Operation): void {
    this.#sorted.push(operation);
    this.#length++;
    if (operation.op === 'transfer') this.transfers++;
    if (operation.op !== 'leave') this.targets.push(operation.target);
    else if (operation.fate === 'unmatched' && this.unmatched.files++ === 0)
      this.unmatched.first = operation.source;
  }

  /** `excluded` has the glob of each path that was left unread. */
  async finish(generated: readonly Write[], excluded: ReadonlyMap<string, string>): Promise<Operations> {
    for (const operation of generated) this.#add(operation);
    for (const [source, glob] of excluded)
      this.#add({ op: 'leave', source, fate: 'skipped', rule: exclusionRule(glob), size: 0 });
    const operations = new Operations();
    let last: Operation | undefined;
    await asMinorTask({ name: 'Listing for the plan', files: this.#length }, this.work, (own) =>
      sweep(this.#sorted, own, (operation) => {
        // Several files may generate one and the same sidecar, which is no clash.
        if (operation.op !== 'write' || !last || compareOperations(last, operation) !== 0)
          operations.push(operation);
        last = operation;
      }),
    );
    return operations;
  }
}
