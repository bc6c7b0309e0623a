import type { Placement } from '../../plan-file/operations.js';
import { sum } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { Sequence } from '../../support/sequence.js';
import type { Step } from './steps.js';

export interface Phase {
  name: string;
  steps: Sequence<Step>;
  files: number;
  /** Of the files that come from the archive unchanged. */
  bytes: number;
}

/** A conversion reads its source, which a transfer may move away. */
const ORDER: [string, Placement['op'][]][] = [
  ['Converting', ['convert', 'sidecar']],
  ['Transferring', ['transfer']],
  ['Writing metadata', ['write']],
];

/** The steps of a run, in the order in which they must be carried out. */
export class Phases extends Sequence<Step> {
  readonly #phases = ORDER.map(([name, kinds]) => ({
    name,
    kinds,
    packed: new PackedList<Step>(),
    /** Those of long files, whose content cannot be packed. */
    loose: [] as Step[],
    bytes: 0,
  }));
  /** The targets of files that the lab has edited, whose new version is only put aside. */
  readonly proposed: string[] = [];

  add(step: Step): void {
    const { kind, operation, bytes } = step;
    if (kind === 'propose') this.proposed.push(operation.target);
    for (const phase of this.#phases.filter(({ kinds }) => kinds.includes(operation.op))) {
      ('pieces' in operation ? phase.loose : phase.packed).push(step);
      if (operation.op === 'transfer') phase.bytes += bytes;
    }
  }

  get all(): Phase[] {
    return this.#phases.map(({ name, packed, loose, bytes }) => ({
      name,
      steps: Sequence.of(packed, loose),
      files: packed.length + loose.length,
      bytes,
    }));
  }

  total(measure: 'files' | 'bytes'): number {
    return sum(this.all, (phase) => phase[measure]);
  }

  [Symbol.iterator](): Iterator<Step> {
    return Sequence.of(...this.all.map(({ steps }) => steps))[Symbol.iterator]();
  }
}
