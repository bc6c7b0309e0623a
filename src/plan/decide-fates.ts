import { pMapIterable } from 'p-map';
import type { Finding, Problem } from '../findings/finding.js';
import type { Mapping } from '../mapping/types.js';
import type { UnmatchedPolicy } from '../plan-file/choices.js';
import { OTHER_SUBJECTS, type Leave } from '../plan-file/operations.js';
import type { Checked } from '../plan-file/summary.js';
import { cached, groupBy } from '../support/collections.js';
import { asTask, type WorkOptions } from '../support/work.js';
import { mustWaitForAll, passGate } from './check/gate.js';
import { VoxelChecker } from './check/voxels/checker.js';
import { findTwins, type Scan } from './check/voxels/twins.js';
import { Citations } from './describe/citations.js';
import { describeItems, type Described } from './describe/describe.js';
import { filesOf, type Unit } from './match/units.js';
import type { Item } from './name/item.js';
import type { NamedUnits } from './name/name-units.js';
import type { Subjects } from './name/subjects.js';
import type { Ledger } from './place/ledger.js';
import { placeUnit, plainRoute, type Route } from './place/place-unit.js';
import type { Reading } from './read/examine.js';
import { LabelNames, type Segmentation } from './read/label-names.js';
import { nameByOverlap } from './read/name-by-overlap.js';
import { sketcherFor } from './read/sketches.js';
import { isReadable, surveyUnits, type Survey } from './read/survey.js';

const UNITS_AT_ONCE = 1500;

interface Context extends WorkOptions, Reading, Pick<NamedUnits, 'items' | 'unnamed'> {
  labelFacts: Mapping['labels'];
  confirmed: Mapping['confirmed'];
  ledger: Ledger;
  subjects: Subjects;
  unmatched: UnmatchedPolicy;
  /** Those that keep their paths where others would be kept under sourcedata/. */
  declared: ReadonlySet<Unit>;
}

/** All that the subjects leave behind for the datasets' own files, beside the ledger. */
export interface Fates {
  /** For each dataset, its `DatasetLinks`. */
  links: Map<string, Record<string, string>>;
  mapped: Item[];
  /** Those whose sidecars were mended. */
  amended: Set<Item>;
  segmentations: Segmentation[];
  findings: Finding[];
  checked: Checked;
}

function whyLeft(unit: Unit, { unmatched, subjects }: Context): Pick<Leave, 'fate' | 'rule'> | undefined {
  const { match, file } = unit;
  if (!match && unmatched !== 'keep' && !file.problem) return { fate: 'unmatched' };
  if (match?.rule.action.kind === 'skip') return { fate: 'skipped', rule: match.rule.name };
  return subjects.isSelected(unit) ? undefined : { fate: 'skipped', rule: OTHER_SUBJECTS };
}

/** Whole subjects, because a rule's references reach across a subject's files. */
function subjectBatches(units: readonly Unit[], { labelOf }: Subjects): Unit[][] {
  const batches: Unit[][] = [];
  for (const own of groupBy(units, labelOf).values()) {
    const last = batches.at(-1);
    if (last && last.length + own.length <= UNITS_AT_ONCE) last.push(...own);
    else batches.push(own);
  }
  return batches;
}

/** Takes a few subjects at a time through read, describe, check and place, so that what their files hold need not stay in memory. */
export async function decideFates(units: readonly Unit[], context: Context): Promise<Fates> {
  const { archive, facts, ledger, subjects, items, unnamed, declared } = context;
  const [citations, labelNames] = [new Citations(archive.files), new LabelNames(archive, context.labelFacts)];
  const staysBehind = (unit: Unit): boolean => whyLeft(unit, context) !== undefined;
  const left = new Set(
    units
      .filter(staysBehind)
      .flatMap(filesOf)
      .map(({ path }) => path),
  );
  const [links, segmentations] = [new Map<string, Record<string, string>>(), [] as Segmentation[]];
  const [named, amended] = [[] as Item[], new Set<Item>()];
  const withPet = new Set(
    [...items.values()].flatMap(({ name, dataset }) => (name.suffix === 'pet' ? dataset : [])),
  );
  const postponed = new Map<Described, Survey>();
  const sketch = sketcherFor(archive, context);
  const [checker, scans] = [new VoxelChecker(sketch, context.level, context.confirmed), [] as Scan[]];
  const doubts = new Map<Item, Problem[]>();

  function place(unit: Unit, route: Route, survey: Survey): void {
    if (route && 'remarks' in route) route.remarks.push(...(doubts.get(route.item) ?? []));
    const stays = declared.has(unit) && (!route || 'code' in route);
    placeUnit(unit, stays ? { path: unit.file.path } : route, ledger, survey);
    if (route && 'isAmended' in route && route.isAmended) amended.add(route.item);
    if (route && 'links' in route && Object.keys(route.links).length > 0)
      Object.assign(
        cached(links, route.item.dataset, () => ({})),
        route.links,
      );
  }

  async function decide(batch: Unit[], survey: Survey): Promise<void> {
    if (context.level !== 'headers') await nameByOverlap(survey, sketch);
    const described = describeItems(
      batch.flatMap((unit) => items.get(unit) ?? []),
      survey,
      { facts, withPet, isLeft: (source) => left.has(source) },
    );
    const routes = batch.flatMap((unit) => {
      const [why, item] = [whyLeft(unit, context), items.get(unit)];
      if (why) ledger.leave(unit, why, survey);
      return why ? [] : { unit, route: item ? described.get(item) : (unnamed.get(unit) ?? plainRoute(unit)) };
    });
    const open = routes.flatMap(({ route }) => (route && 'candidate' in route ? route : []));
    for (const [item, own] of await checker.check(open, survey)) doubts.set(item, own);
    for (const { item, candidate } of open) {
      const { identity, conversion, data } = candidate.content;
      if (identity) scans.push([item, { identity, conversion, data }]);
    }
    for (const { unit, route } of routes)
      if (isReadable(unit, survey))
        citations.add(
          unit.file.path,
          route && 'path' in route ? route.path : declared.has(unit) ? unit.file.path : undefined,
        );
    for (const { item, candidate } of open) citations.settle(item, candidate.target);
    const waiting = mustWaitForAll(open);
    const verdicts = passGate(
      open.filter(({ item }) => !waiting.has(item)),
      citations,
    );
    for (const { unit, route } of routes) {
      if (!route || !('candidate' in route)) place(unit, route, survey);
      else if (waiting.has(route.item)) postponed.set(route, survey);
      else place(unit, verdicts.get(route.item), survey);
    }
    for (const { item } of open) named.push(item);
    for (const each of open.flatMap(({ item }) => survey.segmentations.get(item) ?? []))
      segmentations.push(each);
  }

  await asTask({ name: 'Reading', files: units.length }, context, async () => {
    // The next batches are being read while one is decided.
    const surveyed = pMapIterable(
      subjectBatches(units, subjects),
      async (batch) => ({ batch, survey: await surveyUnits(batch, { ...context, labelNames, staysBehind }) }),
      { concurrency: context.jobs === 1 ? 1 : 3 },
    );
    for await (const { batch, survey } of surveyed) await decide(batch, survey);
  });
  const verdicts = passGate([...postponed.keys()], citations);
  for (const [{ item }, survey] of postponed) place(item, verdicts.get(item), survey);
  const isMapped = (item: Item): boolean => citations.destinationOf(item)?.mapped === true;
  const mapped = named.filter(isMapped);
  const twins = await findTwins(
    scans.filter(([item]) => isMapped(item)),
    { ...context, sketch },
  );
  const unreadMaps = mapped.filter(
    (item) => item.name.suffix === 'probseg' && !checker.mapsRead.has(item),
  ).length;
  return {
    links,
    amended,
    mapped,
    checked: { ...checker.tests, scans: scans.length, unreadMaps },
    segmentations: segmentations.filter(({ item }) => isMapped(item)),
    findings: [...labelNames.findings, ...twins],
  };
}
