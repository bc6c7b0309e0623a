// What can be measured is not assumed.
import type { Unit } from '../match/units.js';
import type { Item } from '../name/item.js';
import type { NamedUnits } from '../name/name-units.js';
import type { Survey } from '../read/survey.js';
import { measureContrasts } from './contrasts.js';
import { measureTissueNames } from './tissue-names.js';

/** A few whole subjects, once their files have been read. */
export interface Batch extends NamedUnits {
  units: Unit[];
  survey: Survey;
}

function withScan({ match }: Item, scan: string): Item['match'] {
  const assumed = Object.entries(match.assumed ?? {}).filter(([capture]) => capture !== 'scan');
  return { ...match, captures: { ...match.captures, scan }, assumed: Object.fromEntries(assumed) };
}

/** The same survey, for the items that the units have become. */
function followRenaming({ items: before, survey }: Batch, { items: after }: NamedUnits): Survey {
  const moved = <T>(facts: Map<Item, T>, adapt: (fact: T, item: Item) => T = (fact) => fact): Map<Item, T> =>
    new Map(
      [...after].flatMap(([unit, item]) => {
        const old = before.get(unit);
        const fact = old && facts.get(old);
        return fact ? [[item, adapt(fact, item)] as const] : [];
      }),
    );
  return {
    ...survey,
    contents: moved(survey.contents),
    unfit: moved(survey.unfit),
    sketches: moved(survey.sketches),
    segmentations: moved(survey.segmentations, (segmentation, item) => ({ ...segmentation, item })),
  };
}

function withMeasuredContrasts(batch: Batch, name: (units: Unit[]) => NamedUnits): Batch {
  const verdicts = measureContrasts([...batch.items.values()], batch.survey);
  if (verdicts.size === 0) return batch;
  for (const [unit, item] of batch.items) {
    const verdict = verdicts.get(item);
    const content = batch.survey.contents.get(item);
    if (!verdict || !content) continue;
    if (verdict.kind === 'contradicted') {
      content.isOtherContrast = true;
      continue;
    }
    unit.match = withScan(item, verdict.suffix);
    const message = `Its input has gone. By the brightness of fluid and tissue, that was a ${verdict.suffix}.`;
    if (verdict.suffix !== item.captures.scan)
      content.remarks = [...(content.remarks ?? []), { code: 'contrast-measured', message }];
  }
  // A unit that lost its name to a rival was not read, so it stays without one.
  const renamed = name([...batch.items.keys()]);
  return {
    units: batch.units,
    items: renamed.items,
    unnamed: new Map([...batch.unnamed, ...renamed.unnamed]),
    survey: followRenaming(batch, renamed),
  };
}

/** Replaces assumed contrasts, and missing or assumed names of tissues, by what the voxels show. `name` names units anew. */
export function measure(batch: Batch, name: (units: Unit[]) => NamedUnits): Batch {
  const measured = withMeasuredContrasts(batch, name);
  measureTissueNames(measured.survey);
  return measured;
}
