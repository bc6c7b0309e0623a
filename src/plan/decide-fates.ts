import { pMapIterable } from 'p-map';
import { volumeCount } from '../bids/proposed-file.js';
import { isWithheld } from '../findings/catalogue.js';
import type { Mapping } from '../mapping/types.js';
import type { Checked } from '../plan-file/summary.js';
import { cached } from '../support/collections.js';
import { asTask, type WorkOptions } from '../support/work.js';
import type { Doubt } from './check/doubt.js';
import { mustWaitForAll, passGate } from './check/gate.js';
import { unfitTemplates } from './check/templates.js';
import { RawScans, type Twins } from './check/twins.js';
import { compareFiles } from './check/visit/compare.js';
import { Citations } from './describe/citations.js';
import { describeItems, type Described } from './describe/describe.js';
import type { Proposal } from './describe/propose.js';
import { filesOf, type Unit } from './match/units.js';
import { measure, type Batch } from './measure/measure.js';
import type { Item } from './name/item.js';
import { nameUnits, type NamedUnits } from './name/name-units.js';
import type { Subjects } from './name/subjects.js';
import type { Fates } from './place/fates.js';
import type { Ledger } from './place/ledger.js';
import { placeUnit, plainRoute, type Route } from './place/place-unit.js';
import { depthOfReading, type Reading } from './read/examine.js';
import { LabelNames } from './read/label-names.js';
import { isReadable, surveyUnits, type Survey } from './read/survey.js';
import type { SortedUnits } from './sort-units.js';

interface Context extends WorkOptions, Reading {
  mapping: Mapping;
  subjects: Subjects;
  ledger: Ledger;
  fates: Fates;
  /** Whether a unit keeps its path where another would be kept under sourcedata/. */
  isDeclared: (unit: Unit) => boolean;
  /** Those that are known already. */
  twins: Twins;
}

/** A few whole subjects, when only the gate is still to come. */
interface Ready {
  turn: number;
  survey: Survey;
  routes: Map<Unit, Route | Described>;
  open: Described[];
  doubts: Map<Item, Doubt[]>;
}

/** How far the voxels were tested, and the twins that showed once all had been read. */
export interface Tested {
  checked: Checked;
  /** The images whose voxels were not read. */
  unchecked: number;
  twins: Twins;
}

const isOpen = (route: Route | Described): route is Described => !!route && 'candidate' in route;

/** Takes a few subjects at a time through the stages from naming to placing, so that nothing of theirs need stay in memory. */
export async function decideFates(sorted: SortedUnits, context: Context): Promise<Tested> {
  const { archive, mapping, ids, facts, level, ledger, fates, subjects, isDeclared, twins } = context;
  const isLeft = (source: string): boolean => sorted.left.has(source);
  const citations = new Citations(archive.files, isLeft);
  const labelNames = new LabelNames(archive, mapping.labels, ids);
  const unfit = await unfitTemplates(sorted.templates, archive);
  const rawScans = new RawScans();
  const counts = { run: 0, passedOver: 0, series: 0, unchecked: 0 };
  const name = (units: Unit[]): NamedUnits => nameUnits(units, mapping, ids, subjects.named);

  async function read(units: Unit[]): Promise<Batch> {
    const { items, unnamed } = name(units);
    return { units, items, unnamed, survey: await surveyUnits(units, { ...context, items, labelNames }) };
  }

  function compare(open: readonly Described[], survey: Survey): Ready['doubts'] {
    const { doubts, run, passedOver } = compareFiles(open, survey);
    survey.sketches.clear();
    rawScans.add(open);
    counts.run += run;
    counts.passedOver += passedOver;
    for (const { item, candidate } of open) {
      const twin = twins.get(item.file.path);
      if (twin) cached(doubts, item, () => []).push(twin);
      const depth = candidate.image && depthOfReading(item, level);
      if (depth === 'header') counts.unchecked++;
      if (depth === 'volume' && volumeCount(candidate.image ?? { shape: [] }) > 1) counts.series++;
    }
    return doubts;
  }

  function describe({ units, items, unnamed, survey }: Batch, turn: number): Ready {
    fates.addNamed([...items.values()], unnamed.size);
    ledger.advice.count(items.values());
    const described = describeItems([...items.values()], survey, {
      facts,
      ids,
      withPet: subjects.withPet,
      isLeft,
    });
    const routes: Ready['routes'] = new Map();
    for (const unit of units) {
      const [{ path }, item, stays] = [unit.file, items.get(unit), isDeclared(unit)];
      if (stays) for (const file of filesOf(unit)) fates.declared.put(file.path);
      if (unit.left) {
        ledger.leave(unit, unit.left, survey);
        continue;
      }
      const route = item ? described.get(item) : (unnamed.get(unit) ?? unfit.get(path) ?? plainRoute(unit));
      routes.set(unit, route);
      if (isReadable(unit, survey))
        citations.add(path, route && 'path' in route ? route.path : stays ? path : undefined);
    }
    const open = [...routes.values()].filter(isOpen);
    for (const { item, candidate } of open) citations.settle(item, candidate.target);
    return { turn, survey, routes, open, doubts: compare(open, survey) };
  }

  function place({ turn, survey, routes }: Ready, verdicts: ReadonlyMap<Item, Route>): void {
    const proposals: Proposal[] = [];
    const withSidecar = new Set<Item>();
    for (const [unit, each] of routes) {
      const route = isOpen(each) ? verdicts.get(each.item) : each;
      const proposal = route && 'file' in route ? route : undefined;
      const stays = (!route || ('code' in route && !isWithheld(route))) && isDeclared(unit);
      const { hasSidecar } = placeUnit(unit, stays ? { path: unit.file.path } : route, ledger, survey);
      if (!proposal) continue;
      proposals.push(proposal);
      if (hasSidecar) withSidecar.add(proposal.item);
    }
    fates.addMapped(proposals, withSidecar, { survey, turn });
  }

  function conclude(batches: readonly Ready[]): void {
    const doubts = new Map(batches.flatMap((batch) => [...batch.doubts]));
    const verdicts = passGate(
      batches.flatMap(({ open }) => open),
      { citations, confirmed: mapping.confirmed, doubts },
    );
    for (const batch of batches) place(batch, verdicts);
    citations.conclude();
  }

  const waiting: Ready[] = [];
  let turns = 0;
  await asTask({ name: 'Reading', files: archive.files.length }, context, async () => {
    // The next batches are being read while one is decided.
    const concurrency = context.jobs === 1 ? 1 : 3;
    for await (const batch of pMapIterable(sorted.units.batches(), read, { concurrency })) {
      const ready = describe(measure(batch, name), turns++);
      if (mustWaitForAll(ready.open, citations)) {
        waiting.push(ready);
        citations.postpone();
      } else conclude([ready]);
    }
  });
  conclude(waiting);
  ledger.advice.widen();
  for (const each of labelNames.findings) fates.findings.push(each);
  const { unchecked, ...checked } = counts;
  return { checked: { ...checked, scans: rawScans.length }, unchecked, twins: rawScans.twins() };
}
