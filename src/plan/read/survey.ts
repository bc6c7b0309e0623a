import type { Archive } from '../../archive/archive.js';
import type { Inspection, Request } from '../../archive/inspect.js';
import type { Problem } from '../../findings/finding.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import type { InspectLevel } from '../../plan-file/choices.js';
import { examine, inspectUnit, requestFor, type Content, type Inspections } from './examine.js';
import type { Item } from '../name/items.js';
import type { LabelNames, Segmentation } from './label-names.js';
import { filesOf, type Unit } from '../match/units.js';

/** Everything that planning learns from the disk about some subjects. What follows it is pure. */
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
  const { archive, items, labelNames, level, staysBehind } = context;
  const survey: Survey = {
    inspections: new Map(),
    sizes: new Map(),
    contents: new Map(),
    unfit: new Map(),
    segmentations: new Map(),
  };
  const requests = units.flatMap((unit) =>
    (staysBehind(unit) ? [] : filesOf(unit))
      .filter(({ problem }) => !problem)
      .map((file): [string, Request] => [file.path, requestFor(file, items.get(unit), level)]),
  );
  const reading = { archive, level, ahead: await archive.inspectAhead(requests) };
  await forEach(units, context, async (unit) => {
    context.progress?.advance({ files: 1 });
    if (staysBehind(unit)) {
      for (const { path, problem } of filesOf(unit))
        survey.sizes.set(path, problem ? 0 : await archive.sizeOf(path));
      return;
    }
    const item = items.get(unit);
    const inspections = await inspectUnit(unit, item, reading);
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
        'size' in inspection && inspection.head
          ? { ...inspection, head: undefined, bytes: undefined }
          : inspection,
      );
    }
  });
  return survey;
}
