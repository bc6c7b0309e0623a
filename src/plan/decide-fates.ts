import { pMapIterable } from 'p-map';
import type { Problem } from '../findings/finding.js';
import type { Mapping } from '../mapping/types.js';
import type { Checked } from '../plan-file/summary.js';
import { asTask, type WorkOptions } from '../support/work.js';
import { mustWaitForAll, passGate } from './check/gate.js';
import { unfitTemplates } from './check/templates.js';
import { VoxelChecker } from './check/voxels/checker.js';
import { findTwins } from './check/voxels/twins.js';
import { Citations } from './describe/citations.js';
import { describeItems, type Described, type Proposal } from './describe/describe.js';
import { filesOf, type Unit } from './match/units.js';
import type { IdLabels } from './name/id-labels.js';
import type { Item } from './name/item.js';
import { nameUnits, type NamedUnits } from './name/name-units.js';
import type { Subjects } from './name/subjects.js';
import type { Fates } from './place/fates.js';
import type { Ledger } from './place/ledger.js';
import { placeUnit, plainRoute, type Route } from './place/place-unit.js';
import type { Reading } from './read/examine.js';
import { LabelNames } from './read/label-names.js';
import { nameByOverlap } from './read/name-by-overlap.js';
import { sketcherFor } from './read/sketches.js';
import { isReadable, surveyUnits, type Survey } from './read/survey.js';
import type { SortedUnits } from './sort-units.js';

interface Context extends WorkOptions, Reading {
  mapping: Mapping;
  ids: IdLabels;
  subjects: Subjects;
  ledger: Ledger;
  fates: Fates;
  /** Whether a unit keeps its path where another would be kept under sourcedata/. */
  isDeclared: (unit: Unit) => boolean;
}

/** A few whole subjects, once their files have been read. */
interface Batch extends NamedUnits {
  units: Unit[];
  survey: Survey;
}

/** The same, when only the gate is still to come. */
interface Ready {
  turn: number;
  survey: Survey;
  routes: Map<Unit, Route | Described>;
  open: Described[];
  doubts: Map<Item, Problem[]>;
}

const isOpen = (route: Route | Described): route is Described => !!route && 'candidate' in route;

/** Takes a few subjects at a time through the stages from naming to placing, so that nothing of theirs need stay in memory. */
export async function decideFates(sorted: SortedUnits, context: Context): Promise<Checked> {
  const { archive, mapping, ids, facts, level, ledger, fates, subjects, isDeclared } = context;
  const isLeft = (source: string): boolean => sorted.left.has(source);
  const [citations, labelNames] = [
    new Citations(archive.files, isLeft),
    new LabelNames(archive, mapping.labels),
  ];
  const unfit = await unfitTemplates(sorted.templates, archive);
  const sketch = sketcherFor(archive, context);
  const checker = new VoxelChecker(sketch, level, mapping.confirmed);
  const counts = { scans: 0, unreadMaps: 0 };

  async function read(units: Unit[]): Promise<Batch> {
    const { items, unnamed } = nameUnits(units, mapping, ids, subjects.named);
    fates.addNamed([...items.values()], unnamed.size);
    return { units, items, unnamed, survey: await surveyUnits(units, { ...context, items, labelNames }) };
  }

  async function describe({ units, items, unnamed, survey }: Batch, turn: number): Promise<Ready> {
    if (level !== 'headers') await nameByOverlap(survey, sketch);
    const described = describeItems([...items.values()], survey, {
      facts,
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
    const doubts = await checker.check(open, survey);
    for (const { item, candidate } of open) {
      citations.settle(item, candidate.target);
      if (candidate.content.identity) counts.scans++;
    }
    return { turn, survey, routes, open, doubts };
  }

  function place({ turn, survey, routes, doubts }: Ready, verdicts: ReadonlyMap<Item, Route>): void {
    const [proposals, withSidecar] = [[] as Proposal[], new Set<Item>()];
    for (const [unit, each] of routes) {
      const route = isOpen(each) ? verdicts.get(each.item) : each;
      const proposal = route && 'file' in route ? route : undefined;
      proposal?.remarks.push(...(doubts.get(proposal.item) ?? []));
      const stays = (!route || 'code' in route) && isDeclared(unit);
      const { hasSidecar } = placeUnit(unit, stays ? { path: unit.file.path } : route, ledger, survey);
      if (!proposal) continue;
      proposals.push(proposal);
      if (hasSidecar) withSidecar.add(proposal.item);
      if (proposal.item.name.suffix === 'probseg' && !checker.mapsRead.has(proposal.item))
        counts.unreadMaps++;
    }
    fates.addMapped(proposals, withSidecar, { survey, turn });
  }

  function conclude(batches: readonly Ready[]): void {
    const verdicts = passGate(
      batches.flatMap(({ open }) => open),
      citations,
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
      const ready = await describe(batch, turns++);
      if (mustWaitForAll(ready.open, citations)) {
        waiting.push(ready);
        citations.postpone();
      } else conclude([ready]);
    }
  });
  conclude(waiting);
  const twins = await findTwins(fates.scans, { sketch, level, confirmed: mapping.confirmed });
  for (const each of [...labelNames.findings, ...twins]) fates.findings.push(each);
  return { ...checker.tests, ...counts };
}
