import { areProbabilities } from '../../../bids/checks.js';
import type { Sketch } from '../../../bids/voxels/sketch.js';
import { tissueNamed } from '../../../bids/voxels/tissues.js';
import type { VoxelCode } from '../../../findings/catalogue.js';
import type { Problem } from '../../../findings/finding.js';
import { labelFactsFor } from '../../../mapping/selector.js';
import type { Mapping } from '../../../mapping/types.js';
import type { InspectLevel } from '../../../plan-file/choices.js';
import { cached, groupBy, unique } from '../../../support/collections.js';
import type { Described } from '../../describe/describe.js';
import type { Item, Trace } from '../../name/item.js';
import type { Sketcher } from '../../read/sketches.js';
import type { Survey } from '../../read/survey.js';
import { HEAD_CHECKS } from './head-checks.js';
import { Sample } from './sample.js';
import { SIDE_CHECKS } from './side-checks.js';
import { SOURCE_CHECKS } from './source-checks.js';
import {
  headerOf,
  selectorFor,
  sessionOf,
  type Doubt,
  type Probe,
  type Reach,
  type Scene,
  type Test,
  type VoxelCheck,
} from './test.js';
import { TISSUE_CHECKS } from './tissue-checks.js';

const CHECKS: readonly VoxelCheck[] = [...TISSUE_CHECKS, ...SIDE_CHECKS, ...HEAD_CHECKS, ...SOURCE_CHECKS];

/** A map on another scale is kept, so each of its kind must then be read. */
const RANGE: Raised['check'] = { code: 'probability-overshoot', decidesFate: true };
/** Splines and sinc overshoot a sharp edge by up to 40%. Percentages and bytes lie far beyond. */
const MOST_OVERSHOOT = 0.5;

const SETTLED = ' So far every file of its kind has been like this, so the later ones are not tested.';

/** Such a map is most likely on another scale, as its header shows for nothing. */
function holdsWholeNumbers(file: Described): boolean {
  const header = headerOf(file);
  return header?.slope === 1 && header.type.name.includes('int');
}

export function isConfirmed(
  confirmed: Mapping['confirmed'],
  code: VoxelCode,
  { name, rule }: Trace,
): boolean {
  return labelFactsFor(confirmed, { name, ruleName: rule.name }).some(({ value }) => value.includes(code));
}

export function doubtAsProblem(
  code: VoxelCode,
  { evidence, correction }: Doubt,
  item: Trace,
  reach: Reach,
): Problem {
  const line = correction?.(reach);
  const mend = line ? ` To correct it: \`${line}\`.` : '';
  return {
    code,
    message: `${evidence}${mend} To accept it: \`confirmed: { ${selectorFor(item, reach)}: ${code} }\`.`,
  };
}

/** A doubt about `item` that a test of `tested` has raised. */
interface Raised {
  check: Pick<VoxelCheck, 'code' | 'isOfOneFile' | 'decidesFate'>;
  tested: Item;
  item: Item;
  doubt: Doubt;
}

/** Tests names against voxels, a session at a time and in the order of their paths, so that the plan is always the same. */
export class VoxelChecker {
  /** The probability maps whose values have been seen. */
  readonly mapsRead = new WeakSet<Item>();
  readonly tests = { run: 0, passedOver: 0 };
  readonly #sample = new Sample();

  constructor(
    private readonly sketch: Sketcher,
    private readonly level: InspectLevel,
    private readonly confirmed: Mapping['confirmed'],
  ) {}

  #reads(test: Probe, item: Item): boolean {
    return this.level === 'all' || (this.level !== 'headers' && this.#sample.takes(test, item));
  }

  #raise(
    check: Raised['check'],
    tested: Item,
    doubt: Doubt | false | undefined,
    isSampled: boolean,
  ): Raised[] {
    const about = doubt ? (doubt.about?.map(({ item }) => item) ?? [tested]) : [];
    const open = about.filter((item) => !isConfirmed(this.confirmed, check.code, item));
    const isSettled =
      this.#sample.record(check, tested, open.length === 0) && isSampled && this.level !== 'all';
    return open.map((item) => {
      const own = doubt as Doubt;
      return { check, tested, item, doubt: isSettled ? { ...own, evidence: own.evidence + SETTLED } : own };
    });
  }

  /** A map on another scale is left to the standard's own check, which needs only the range. */
  #learnRange(file: Described, { values }: Sketch): Raised[] {
    this.mapsRead.add(file.item);
    let [min, max] = [Infinity, -Infinity];
    for (let at = 0; at < values.length; at++) {
      const value = values[at] ?? 0;
      if (value < min) min = value;
      if (value > max) max = value;
    }
    if (min < -MOST_OVERSHOOT || max > 1 + MOST_OVERSHOOT) {
      file.candidate.content.voxels = { min, max, hasNaN: false, values: undefined };
      file.candidate = file.amend([]);
      this.#sample.record(RANGE, file.item, false);
      return [];
    }
    const evidence = `Its values run from ${min.toFixed(3)} to ${max.toFixed(3)}, as interpolation may leave them.`;
    return this.#raise(RANGE, file.item, !areProbabilities({ min, max }) && { evidence }, true);
  }

  async #checkSession(scene: Scene): Promise<Raised[]> {
    const due: { file: Described; check: VoxelCheck; test: Test }[] = [];
    for (const file of scene.files) {
      for (const check of CHECKS) {
        const test = check.testOf(file, scene);
        if (!test) continue;
        if (!test.needs?.length || this.#reads(check, file.item)) due.push({ file, check, test });
        else this.tests.passedOver++;
      }
    }
    const isUnread = ({ item, candidate: { content } }: Described): boolean =>
      item.name.suffix === 'probseg' && !!content.header && !content.voxels;
    // Maps of tissues come first, for they are likely to be read anyway.
    const maps = scene.files
      .filter(isUnread)
      .sort(
        (a, b) =>
          Number(!tissueNamed(a.item.name.entities.label)) - Number(!tissueNamed(b.item.name.entities.label)),
      );
    const needed = unique([
      ...due.flatMap(({ test }) => test.needs ?? []),
      ...maps.filter(
        (file) => (holdsWholeNumbers(file) && this.level !== 'headers') || this.#reads(RANGE, file.item),
      ),
    ]);
    const read =
      needed.length > 0
        ? await this.sketch(needed.map(({ item, candidate }) => [item, candidate.content]))
        : [];
    const sketches = new Map(needed.flatMap((file, at) => (read[at] ? [[file, read[at]] as const] : [])));
    const raised = [...sketches].flatMap(([file, sketch]) =>
      isUnread(file) ? this.#learnRange(file, sketch) : [],
    );
    for (const { item, candidate } of scene.files)
      if (item.name.suffix === 'probseg' && candidate.content.voxels) this.mapsRead.add(item);
    for (const { file, check, test } of due) {
      if (test.needs?.some((each) => !sketches.has(each))) continue;
      this.tests.run++;
      raised.push(...this.#raise(check, file.item, test.judge(sketches), !!test.needs?.length));
    }
    return raised;
  }

  /** The doubts about each of some subjects' files. */
  async check(files: readonly Described[], { segmentations }: Survey): Promise<Map<Item, Problem[]>> {
    const [byItem, doubts] = [new Map(files.map((file) => [file.item, file])), new Map<Item, Problem[]>()];
    const sessions = groupBy(files, ({ item }) => sessionOf(item));
    const raised: Raised[] = [];
    for (const own of sessions.values())
      raised.push(
        ...(await this.#checkSession({
          files: own,
          describedOf: (item) => byItem.get(item),
          labelsOf: ({ item }) => segmentations.get(item)?.labels,
        })),
      );
    // A line for a whole kind would make its sound files wrong.
    for (const { check, tested, item, doubt } of raised) {
      const reach = !check.isOfOneFile && this.#sample.failsAlways(check, tested) ? 'kind' : 'file';
      cached(doubts, item, () => []).push(doubtAsProblem(check.code, doubt, item, reach));
    }
    return doubts;
  }
}
