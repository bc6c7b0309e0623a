import { cached, compareText, firstNotBelow } from '../support/collections.js';
import { FolderSet } from '../support/packed/folder-set.js';
import { hashOf } from '../support/packed/key-index.js';

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/** Even an empty file takes time, about as much as this many bytes do. */
const COST_OF_A_FILE = 64 * 1024;

/** Texts by 53 bits of their hash. Among millions, two share one less than once in a thousand plans. */
class Marks {
  readonly #added: number[] = [];
  #sorted: Float64Array | undefined;

  static of(text: string): number {
    return hashOf(text) * 2 ** 22 + (hashOf(text, 1) >> 9);
  }

  add(text: string): void {
    this.#added.push(Marks.of(text));
  }

  get sorted(): Float64Array {
    return (this.#sorted ??= Float64Array.from(this.#added.splice(0)).sort());
  }

  get hasRepeats(): boolean {
    return this.sorted.some((mark, at, all) => mark === all[at + 1]);
  }

  has(text: string): boolean {
    const [all, mark] = [this.sorted, Marks.of(text)];
    return all[firstNotBelow(all.length, (at) => (all[at] ?? 0) < mark)] === mark;
  }
}

function parsed(line: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(line)) as Record<string, unknown>;
  } catch {
    // The full reading says what is wrong with it.
    return {};
  }
}

/** What a quick reading of a plan tells: enough to deal out its subjects, and to find the lines of some. */
export class Outline {
  readonly folders = new FolderSet();
  readonly #marks = { targets: new Marks(), sources: new Marks(), ofSubjects: new Marks() };
  readonly #subjects = new Map<string, { subject: string; weight: number; lines: number[] }>();
  #number = 0;
  #hasOddLine = false;

  add(line: string): void {
    if (++this.#number === 1 || !line.trim()) return;
    const { op, source, target, subject, size, severity } = parsed(line);
    if (typeof target !== 'string') {
      this.#hasOddLine ||= op !== 'leave' && (op !== 'finding' || severity === 'error');
      return;
    }
    this.#marks.targets.add(target);
    this.folders.addAbove(target);
    if (op === 'transfer') this.#marks.sources.add(String(source));
    if (typeof subject !== 'string') return;
    this.#marks.ofSubjects.add(target);
    const own = cached(this.#subjects, subject, () => ({ subject, weight: 0, lines: [] as number[] }));
    own.weight += COST_OF_A_FILE + Number(size ?? 0);
    own.lines.push(this.#number);
  }

  /** Whether it surely has no error, and no target or transfer twice. */
  get isPlain(): boolean {
    return !this.#hasOddLine && !this.#marks.targets.hasRepeats && !this.#marks.sources.hasRepeats;
  }

  isOfSubject(target: string): boolean {
    return this.#marks.ofSubjects.has(target);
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
