import type { Inspection, Request } from '../../archive/inspect.js';
import type { Sketch } from '../../bids/voxels/sketch.js';
import type { Problem } from '../../findings/finding.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import { filesOf, type Unit } from '../match/units.js';
import type { Item } from '../name/item.js';
import {
  examine,
  inspectUnit,
  requestFor,
  type Inspections,
  type ItemContent,
  type Reading,
} from './examine.js';
import type { LabelNames, Segmentation } from './label-names.js';

/** Everything that planning learns from the disk about some subjects. What follows it is pure. */
export interface Survey {
  /** For each file that is to be transferred. */
  inspections: Inspections;
  /** For each file that stays behind. */
  sizes: Map<string, number>;
  contents: Map<Item, ItemContent>;
  unfit: Map<Item, Problem>;
  segmentations: Map<Item, Segmentation>;
  /** Of the images that are compared with others. They are large, so the planner empties this as soon as it can. */
  sketches: Map<Item, Sketch>;
}

export interface SurveyContext extends WorkOptions, Reading {
  items: ReadonlyMap<Unit, Item>;
  labelNames: LabelNames;
}

export const isReadable = ({ file }: Unit, { inspections }: Survey): boolean =>
  'size' in (inspections.get(file.path) ?? {});

export async function surveyUnits(units: readonly Unit[], context: SurveyContext): Promise<Survey> {
  const { archive, items, labelNames } = context;
  const survey: Survey = {
    inspections: new Map(),
    sizes: new Map(),
    contents: new Map(),
    unfit: new Map(),
    segmentations: new Map(),
    sketches: new Map(),
  };
  const requests = units.flatMap((unit) =>
    (unit.left ? [] : filesOf(unit))
      .filter(({ problem }) => !problem)
      .map((file): [string, Request] => [file.path, requestFor(file, items.get(unit), context)]),
  );
  const ahead = await archive.inspectAhead(requests);
  await forEach(units, context, async (unit) => {
    context.progress?.advance({ files: 1 + unit.companions.length });
    if (unit.left) {
      for (const { path, problem } of filesOf(unit))
        survey.sizes.set(path, problem ? 0 : await archive.sizeOf(path));
      return;
    }
    const item = items.get(unit);
    const inspections = await inspectUnit(unit, item, context, ahead);
    const content = item && examine(item, inspections);
    if (content && 'code' in content) survey.unfit.set(item, content);
    else if (content) {
      if (content.sketch) survey.sketches.set(item, content.sketch);
      content.sketch = undefined;
      survey.contents.set(item, content);
      const segmentation = item.name.suffix === 'dseg' && (await labelNames.describe(item, content));
      if (segmentation) survey.segmentations.set(item, segmentation);
    }
    for (const { path } of filesOf(unit)) {
      const inspection = inspections.get(path) as Inspection;
      survey.inspections.set(
        path,
        'size' in inspection ? { ...inspection, bytes: undefined, content: undefined } : inspection,
      );
    }
  });
  return survey;
}
