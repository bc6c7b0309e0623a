import { pMapIterable } from 'p-map';
import type { Archive } from '../archive/archive.js';
import type { Finding } from '../findings/finding.js';
import type { Mapping } from '../mapping/types.js';
import { groupBy } from '../support/collections.js';
import { asTask, type WorkOptions } from '../support/work.js';
import { acceptItems } from './accept.js';
import type { InspectLevel, UnmatchedPolicy } from '../plan-file/choices.js';
import { Citations } from './describe/citations.js';
import type { Item, NamedUnits } from './name/items.js';
import { LabelNames, type Segmentation } from './read/label-names.js';
import { Ledger } from './place/ledger.js';
import type { Leave } from '../plan-file/operations.js';
import { citesByName } from './place-item.js';
import { makeCitable, record, routeOf } from './routes.js';
import type { Subjects } from './name/subjects.js';
import { surveyUnits, type Survey } from './read/survey.js';
import { filesOf, type Unit } from './match/units.js';

/** The rule that is recorded for files which `--subject` leaves for later. */
const OTHER_SUBJECTS = '--subject';
const UNITS_AT_ONCE = 1500;

interface Context extends WorkOptions, Pick<NamedUnits, 'items' | 'unnamed'> {
  archive: Archive;
  mapping: Mapping;
  subjects: Subjects;
  level: InspectLevel;
  unmatched: UnmatchedPolicy;
}

export interface Fates {
  ledger: Ledger;
  links: Citations['links'];
  mapped: Item[];
  segmentations: Segmentation[];
  findings: Finding[];
}

function whyLeft(unit: Unit, { unmatched, subjects }: Context): Pick<Leave, 'fate' | 'rule'> | undefined {
  const { match, file } = unit;
  if (!match && unmatched !== 'keep' && !file.problem) return { fate: 'unmatched' };
  if (match?.rule.action.kind === 'skip') return { fate: 'skipped', rule: match.rule.name };
  return subjects.isSelected(unit) ? undefined : { fate: 'skipped', rule: OTHER_SUBJECTS };
}

/** Whole subjects, because a rule's references reach across a subject's files. */
function batchesOf(units: readonly Unit[], { labelOf }: Subjects): Unit[][] {
  const batches: Unit[][] = [];
  for (const own of groupBy(units, labelOf).values()) {
    const last = batches.at(-1);
    if (last && last.length + own.length <= UNITS_AT_ONCE) last.push(...own);
    else batches.push(own);
  }
  return batches;
}

/** Reads and decides a few subjects at a time, so that what their files hold need not stay in memory. */
export async function decideFates(units: readonly Unit[], context: Context): Promise<Fates> {
  const { archive, mapping, subjects, items, unnamed } = context;
  const [ledger, citations] = [new Ledger(mapping, subjects.labelOf), new Citations(archive.files)];
  const labelNames = new LabelNames(archive, mapping.labels);
  const fates: Fates = {
    ledger,
    links: citations.links,
    mapped: [],
    segmentations: [],
    findings: labelNames.findings,
  };
  const staysBehind = (unit: Unit): boolean => whyLeft(unit, context) !== undefined;
  const leftBehind = new Set(
    units
      .filter(staysBehind)
      .flatMap(filesOf)
      .map(({ path }) => path),
  );
  const postponed: (() => void)[] = [];

  function decide(batch: Unit[], survey: Survey): void {
    const verdicts = acceptItems(
      batch.flatMap((unit) => items.get(unit) ?? []),
      survey,
      { mapping, leftBehind },
    );
    const recording = { ledger, citations, survey };
    const routes = batch.flatMap((unit) => {
      const [left, item] = [whyLeft(unit, context), items.get(unit)];
      if (left) ledger.leave(unit, left, survey);
      return left ? [] : { unit, route: routeOf(unit, item ? verdicts.get(item) : unnamed.get(unit)) };
    });
    for (const { unit, route } of routes) makeCitable(unit, route, recording);
    for (const { unit, route } of routes) {
      if ('item' in route && citesByName(route)) postponed.push(() => record(unit, route, recording));
      else record(unit, route, recording);
      if (!('item' in route)) continue;
      const segmentation = survey.segmentations.get(route.item);
      fates.mapped.push(route.item);
      if (segmentation) fates.segmentations.push(segmentation);
    }
  }

  await asTask({ name: 'Reading', files: units.length }, context, async () => {
    // The next batches are being read while one is decided.
    const surveyed = pMapIterable(
      batchesOf(units, subjects),
      async (batch) => ({ batch, survey: await surveyUnits(batch, { ...context, labelNames, staysBehind }) }),
      { concurrency: context.jobs === 1 ? 1 : 3 },
    );
    for await (const { batch, survey } of surveyed) decide(batch, survey);
  });
  for (const recordNow of postponed) recordNow();
  return fates;
}
