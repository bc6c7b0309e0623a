import type { Archive } from '../archive/archive.js';
import type { Inspection } from '../archive/inspect.js';
import type { Problem } from '../findings/finding.js';
import { runTask, type WorkOptions } from '../support/work.js';
import type { InspectLevel } from './choices.js';
import { examine, inspectUnit, type Content, type Inspections } from './examine.js';
import type { Item } from './items.js';
import type { LabelNames, Segmentation } from './label-names.js';
import { filesOf, type Unit } from './units.js';

/** Everything that planning learns from the disk. What follows it is pure. */
export interface Survey {
  /** For each file that is to be transferred. */
  inspections: Inspections;
  /** For each file that stays behind. */
  sizes: Map<string, number>;
  contents: Map<Item, Content>;
  unfit: Map<Item, Problem>;
  segmentations: Map<Item, Segmentation>;
}

interface SurveyContext extends WorkOptions {
  archive: Archive;
  items: ReadonlyMap<Unit, Item>;
  labelNames: LabelNames;
  level: InspectLevel;
  staysBehind: (unit: Unit) => boolean;
}

export async function surveyUnits(units: readonly Unit[], context: SurveyContext): Promise<Survey> {
  const { archive, items, labelNames, staysBehind } = context;
  const survey: Survey = {
    inspections: new Map(),
    sizes: new Map(),
    contents: new Map(),
    unfit: new Map(),
    segmentations: new Map(),
  };
  await runTask({ name: 'Reading', items: units }, context, async (unit) => {
    if (staysBehind(unit)) {
      for (const { path, problem } of filesOf(unit))
        survey.sizes.set(path, problem ? 0 : await archive.sizeOf(path));
      return;
    }
    const item = items.get(unit);
    const inspections = await inspectUnit(unit, item, context);
    if (item) {
      const content = examine(item, inspections);
      if ('code' in content) survey.unfit.set(item, content);
      else {
        survey.contents.set(item, content);
        if (item.name.suffix === 'dseg')
          survey.segmentations.set(item, await labelNames.describe(item, content));
      }
    }
    for (const { path } of filesOf(unit)) {
      const inspection = inspections.get(path) as Inspection;
      survey.inspections.set(
        path,
        'unavailable' in inspection
          ? inspection
          : { ...inspection, head: undefined, bytes: undefined, voxels: undefined },
      );
    }
  });
  return survey;
}
