import { compareText } from '../support/collections.js';
import { PackedTable } from '../support/packed/table.js';
import type { Placement } from './operations.js';

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/** Even an empty file takes time, about as much as this many bytes do. */
const COST_OF_A_FILE = 64 * 1024;

export type Place = Pick<Placement, 'target' | 'subject'>;

/** What a quick reading of a plan tells: enough to deal out its subjects, and to find the lines of some. */
export class Outline {
  readonly places = new PackedTable<Place>(({ target }) => target);
  /** Whether each line but the first is of the usual form, and no two have one target. */
  isPlain = true;
  readonly #subjects = new Map<string, { subject: string; weight: number; lines: number[] }>();
  #number = 0;

  add(line: string): void {
    if (++this.#number === 1 || !line.trim()) return;
    let record: Record<string, unknown> = {};
    try {
      record = { ...(JSON.parse(line) as object) };
    } catch {
      // The full reading says what is wrong with it.
    }
    const { op, target, subject, size, severity } = record;
    if (typeof target !== 'string') {
      this.isPlain &&= op === 'leave' || (op === 'finding' && severity !== 'error');
      return;
    }
    this.isPlain &&= !this.places.has(target);
    this.places.put({ target, subject: typeof subject === 'string' ? subject : undefined });
    if (typeof subject !== 'string') return;
    const own = this.#subjects.get(subject) ?? { subject, weight: 0, lines: [] };
    this.#subjects.set(subject, own);
    own.weight += COST_OF_A_FILE + Number(size ?? 0);
    own.lines.push(this.#number);
  }

  /**
   * The subjects of a shard, and the numbers of their lines. Subjects are dealt out heaviest first, each to the
   * lightest shard. What belongs to no subject is in no shard, and is left to a plain apply.
   */
  deal({ index, count }: Shard): { subjects: Set<string>; lines: Set<number> } {
    if (![index, count].every(Number.isInteger) || index < 1 || index > count)
      throw new RangeError('The index of a shard runs from 1 to its count.');
    const all = [...this.#subjects.values()].sort(
      (a, b) => b.weight - a.weight || compareText(a.subject, b.subject),
    );
    const loads = Array<number>(Math.min(count, all.length)).fill(0);
    const own = all.filter(({ weight }) => {
      const lightest = loads.indexOf(Math.min(...loads));
      loads[lightest] = (loads[lightest] ?? 0) + weight;
      return lightest === index - 1;
    });
    return {
      subjects: new Set(own.map(({ subject }) => subject)),
      lines: new Set(own.flatMap(({ lines }) => lines)),
    };
  }
}
