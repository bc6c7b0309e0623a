import { cached, groupBy } from '../../../support/collections.js';
import type { Sketch } from '../../../bids/voxels/sketch.js';
import type { Described } from '../../describe/describe.js';
import { sessionOf, type Item } from '../../name/item.js';
import type { Survey } from '../../read/survey.js';
import type { Doubt } from '../doubt.js';
import { HEAD_CHECKS } from './head-checks.js';
import { SIDE_CHECKS } from './side-checks.js';
import { SOURCE_CHECKS } from './source-checks.js';
import { headerOf, type Visit, type VisitCheck } from './test.js';
import { TISSUE_CHECKS } from './tissue-checks.js';

const CHECKS: readonly VisitCheck[] = [...TISSUE_CHECKS, ...SIDE_CHECKS, ...HEAD_CHECKS, ...SOURCE_CHECKS];

export interface Comparison {
  doubts: Map<Item, Doubt[]>;
  /** The tests that were made, and those whose images were not read. */
  run: number;
  passedOver: number;
}

/** Tests every file against its own voxels and against the other files of its visit. */
export function compareFiles(files: readonly Described[], { segmentations, sketches }: Survey): Comparison {
  const byItem = new Map(files.map((file) => [file.item, file]));
  const comparison: Comparison = { doubts: new Map(), run: 0, passedOver: 0 };
  for (const own of groupBy(files, ({ item }) => sessionOf(item)).values()) {
    const visit: Visit = {
      files: own,
      images: own.flatMap((file) => {
        const header = headerOf(file);
        return header ? { file, item: file.item, header } : [];
      }),
      describedOf: (item) => byItem.get(item),
      segmentationOf: ({ item }) => segmentations.get(item),
    };
    for (const file of own) {
      for (const check of CHECKS) {
        const test = check(file, visit);
        if (!test) continue;
        if (test.needs?.some(({ item }) => !sketches.has(item))) {
          comparison.passedOver++;
          continue;
        }
        comparison.run++;
        const raised = test.judge(({ item }) => sketches.get(item) as Sketch) || [];
        for (const { about = file, ...doubt } of [raised].flat())
          cached(comparison.doubts, about.item, () => []).push(doubt);
      }
    }
  }
  return comparison;
}
