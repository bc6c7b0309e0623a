// A result whose input has gone gets its suffix by assumption. Its voxels can often do better.
import { maskType } from '../../bids/standard.js';
import { measureContrast, type Contrast } from '../../bids/voxels/contrast.js';
import type { Sketch } from '../../bids/voxels/sketch.js';
import { foregroundOf } from '../../bids/voxels/skull.js';
import { tissueNamed, TISSUES } from '../../bids/voxels/tissues.js';
import { affineInMillimetres } from '../../formats/nifti/header.js';
import { spacingOf } from '../../formats/nifti/write.js';
import { capturesOf } from '../../mapping/pattern.js';
import type { RuleMatch } from '../../mapping/types.js';
import { cached, sum, unique } from '../../support/collections.js';
import { folderOf } from '../../support/paths.js';
import { sessionOf, type Item } from '../name/item.js';
import type { Survey } from '../read/survey.js';
import { coincide, hasAssumedContrast, visitsIn, type Image } from './visit.js';

/** Where the brain lies in a scan: by its own outline, by a mask, or by the maps of all three tissues. */
function brainIn(
  scan: Image,
  sketch: Sketch,
  visit: readonly Image[],
  { sketches, contents }: Survey,
): Uint8Array | undefined {
  const stated = scan.item.rule.action.sidecar.SkullStripped;
  const isStripped =
    contents.get(scan.item)?.skull?.isStripped ?? (stated?.kind === 'literal' && stated.value === true);
  if (isStripped) return foregroundOf(sketch);
  const beside = visit.filter((other) => coincide(other, scan)).map(({ item }) => item);
  const mask = beside.find(
    ({ name: { suffix, entities } }) =>
      suffix === 'mask' && maskType(entities.label ?? entities.desc ?? '') === 'Brain',
  );
  const maps = Object.keys(TISSUES).map((tissue) =>
    beside.find(({ name }) => name.suffix === 'probseg' && tissueNamed(name.entities.label) === tissue),
  );
  const parts = (mask ? [mask] : maps).map((item) => item && sketches.get(item));
  if (!parts.every((part) => part !== undefined)) return undefined;
  return Uint8Array.from(sketch.values, (_, at) =>
    Number(sum(parts, ({ values }) => values[at] ?? 0) >= 0.5),
  );
}

/** Equal for the results that rest on one assumption: those of one folder whose lines of descent lack the same input. */
function lostInputOf(item: Item): string {
  let origin: RuleMatch = item.match;
  while (origin.input?.match?.assumed?.scan !== undefined) origin = origin.input.match;
  const names = (origin.rule.input ?? []).flatMap(({ pattern }) =>
    capturesOf(pattern).map(({ name }) => name),
  );
  const parts = unique(names).map((name) => origin.captures[name]);
  return JSON.stringify([
    sessionOf(item),
    item.dataset,
    folderOf(item.file.path),
    origin.assumed?.scan,
    parts,
  ]);
}

interface Reading {
  contrast: Contrast;
  /** Its voxels are too fine for an echo-planar image or a field map, whose contrasts are like those of anatomical scans. */
  isAnatomical: boolean;
}

/** In mm. */
const FINEST_EPI = 1.5;

function readingsIn(survey: Survey): Map<string, Reading[]> {
  const readings = new Map<string, Reading[]>();
  for (const visit of visitsIn(survey)) {
    for (const scan of visit.filter(({ item }) => hasAssumedContrast(item))) {
      const sketch = survey.sketches.get(scan.item);
      const brain = sketch && brainIn(scan, sketch, visit, survey);
      const contrast = sketch && brain && measureContrast(sketch, brain);
      const affine = affineInMillimetres(scan.header);
      if (!contrast || !affine) continue;
      const isAnatomical = Math.min(...spacingOf(affine)) < FINEST_EPI;
      cached(readings, lostInputOf(scan.item), () => []).push({ contrast, isAnatomical });
    }
  }
  return readings;
}

/** `measured` replaces the assumption, or bears it out. Where it is `contradicted`, the voxels show only what it is not. */
export type Verdict = { kind: 'measured'; suffix: string } | { kind: 'contradicted' };

function verdictOn({ match, rule }: Item, readings: readonly Reading[]): Verdict | undefined {
  const assumed = match.assumed?.scan;
  const [contrast, rival] = unique(readings.map((each) => each.contrast));
  if (!contrast || rival || (contrast === 'other' && assumed !== 'T1w')) return undefined;
  const isAccepted = rule.takes.every(([name, choices]) => name !== 'scan' || choices.includes(contrast));
  if (contrast !== 'other' && isAccepted && readings.some((each) => each.isAnatomical))
    return { kind: 'measured', suffix: contrast };
  return contrast === assumed ? undefined : { kind: 'contradicted' };
}

/** What the voxels show of the lost input of each item. All results of one input must show the same. */
export function measureContrasts(items: readonly Item[], survey: Survey): Map<Item, Verdict> {
  const assuming = items.filter(({ match }) => match.assumed?.scan !== undefined);
  const readings = assuming.length > 0 ? readingsIn(survey) : undefined;
  return new Map(
    assuming.flatMap((item) => {
      const verdict = verdictOn(item, readings?.get(lostInputOf(item)) ?? []);
      return verdict ? [[item, verdict] as const] : [];
    }),
  );
}
