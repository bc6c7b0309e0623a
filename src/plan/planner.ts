import type { Archive } from '../archive/archive.js';
import { finding, type Finding, type Problem } from '../findings/finding.js';
import { freePathProblem } from '../mapping/check-rule.js';
import { renderPath } from '../mapping/target-name.js';
import type { Mapping } from '../mapping/types.js';
import { sortedBy } from '../support/collections.js';
import { plural } from '../support/words.js';
import type { WorkOptions } from '../support/work.js';
import { acceptItems } from './accept.js';
import type { InspectLevel, UnmatchedPolicy } from './choices.js';
import { Citations, type Destination } from './citations.js';
import { findCollisions, withoutRepeats } from './collisions.js';
import { datasetFiles } from './dataset-files.js';
import { IdLabels } from './id-labels.js';
import { DESCRIPTION, findDescribers, readDescription, resolveInheritance } from './inheritance.js';
import { nameUnits, type Item } from './items.js';
import { LabelNames } from './label-names.js';
import { labelTables } from './label-tables.js';
import { Ledger } from './ledger.js';
import { mappingRecord } from './mapping-record.js';
import { borrowedEvents, shieldSidecars } from './neighbours.js';
import { openDictionaries } from './open-dictionaries.js';
import { keptPath, placementsOf, type Operation } from './operations.js';
import { mainTarget, placeItem, type Accepted } from './place-item.js';
import { sidecarsInPlace, tablesInPlace } from './stay-in-place.js';
import { selectSubjects } from './subjects.js';
import { surveyUnits, type Survey } from './survey.js';
import { filesOf, formUnits, type Unit } from './units.js';
import { isCurrent, oldDescription } from './upgraded-description.js';
import { unreadableFolders, unusedFacts } from './whole-plan-findings.js';

export interface PlannerOptions extends WorkOptions {
  ids?: IdLabels | undefined;
  subjects?: readonly string[] | undefined;
  unmatched?: UnmatchedPolicy | undefined;
  inspect?: InspectLevel | undefined;
  /** The relative path from the output to the archive. */
  toArchive?: string;
}

/** The rule that is recorded for files which `--subject` leaves for later. */
export const OTHER_SUBJECTS = '--subject';

/** Where a unit goes: to a BIDS name, to a path that a rule gives, or to sourcedata/, perhaps for a problem. */
type Route = Accepted | { path: string } | { problem: Problem | undefined };

function routeByRule({ match, file }: Unit): Route {
  if (match?.rule.action.kind !== 'path') return { problem: undefined };
  const path = renderPath(match.rule.action.path, match.rule, match.captures) || file.path;
  const message = freePathProblem(path, match.rule.action.path === '');
  return message ? { problem: { code: 'invalid-name', message } } : { path };
}

function citationsFor(
  routes: ReadonlyMap<Unit, Route>,
  { inspections }: Survey,
  { files }: Archive,
): Citations {
  const [destinations, mappedItems] = [new Map<string, Destination>(), new Map<Item, Destination>()];
  for (const [{ file, part }, route] of routes) {
    if (!('size' in (inspections.get(file.path) ?? {}))) continue;
    if ('item' in route)
      mappedItems.set(route.item, { target: mainTarget(route), dataset: route.item.dataset, mapped: true });
    const elsewhere = {
      target: 'path' in route ? route.path : keptPath(file.path),
      dataset: '',
      mapped: false,
    };
    destinations.set(
      file.path,
      ('item' in route && !part ? mappedItems.get(route.item) : undefined) ?? elsewhere,
    );
  }
  return new Citations(
    destinations,
    mappedItems,
    files.map(({ path }) => path),
  );
}

function record(
  unit: Unit,
  route: Route,
  context: { ledger: Ledger; citations: Citations; survey: Survey },
): void {
  const { ledger, citations, survey } = context;
  const isReadable = 'size' in (survey.inspections.get(unit.file.path) ?? {});
  const warning = unit.match?.rule.warn;
  if (warning && isReadable) ledger.remark(unit, { code: 'rule-warning', message: warning });
  if ('path' in route) ledger.transfer(unit, unit.file, { target: route.path, fate: 'mapped' });
  else if ('problem' in route) {
    if (route.problem && isReadable) ledger.remark(unit, route.problem);
    ledger.keep(unit);
  } else {
    const { renamed, converted, made, remarks } = placeItem(route, { citations, contents: survey.contents });
    for (const file of filesOf(unit)) {
      const fate = renamed.has(file.path) || converted.has(file.path) ? 'mapped' : 'kept';
      ledger.transfer(unit, file, { target: renamed.get(file.path) ?? keptPath(file.path), fate });
    }
    ledger.operations.push(...made);
    for (const remark of remarks) ledger.remark(unit, remark);
  }
}

/** Decides the fate of every file, and generates every file that the output needs besides. */
export async function planArchive(
  archive: Archive,
  mapping: Mapping,
  options: PlannerOptions = {},
): Promise<{ operations: Operation[]; findings: Finding[] }> {
  const {
    ids = new IdLabels(),
    subjects: requested = [],
    unmatched = 'leave',
    inspect: level = 'labels',
  } = options;
  const description = await readDescription(archive);
  const units = await openDictionaries(formUnits(archive.files, mapping, description), archive, options);
  const describers = findDescribers(units);
  await resolveInheritance(units, describers, archive, options);
  const { items, unnamed, findings: naming } = nameUnits(units, mapping, ids);
  const subjects = selectSubjects(units, { requested, items, labels: ids, migrated: archive.migrated });
  const isUnmatched = (unit: Unit): boolean => !unit.match && unmatched !== 'keep' && !unit.file.problem;
  const isSkipped = (unit: Unit): boolean => unit.match?.rule.action.kind === 'skip';
  const staysBehind = (unit: Unit): boolean =>
    isUnmatched(unit) || isSkipped(unit) || !subjects.isSelected(unit);
  const labelNames = new LabelNames(archive, mapping.labels);
  const survey = await surveyUnits(units, { ...options, archive, items, labelNames, level, staysBehind });

  const verdicts = acceptItems([...items.values()], survey, mapping);
  const ledger = new Ledger(survey, mapping, subjects.labelOf);
  const routes = new Map<Unit, Route>();
  for (const unit of units) {
    const item = items.get(unit);
    const verdict = item ? verdicts.get(item) : unnamed.get(unit);
    if (isUnmatched(unit)) ledger.leave(unit, 'unmatched', undefined);
    else if (staysBehind(unit))
      ledger.leave(unit, 'skipped', isSkipped(unit) ? unit.match?.rule.name : OTHER_SUBJECTS);
    else routes.set(unit, verdict ? ('code' in verdict ? { problem: verdict } : verdict) : routeByRule(unit));
  }
  const mapped = [...routes.values()].flatMap((route) => ('item' in route ? [route.item] : []));
  const segmentations = mapped.flatMap((item) => survey.segmentations.get(item) ?? []);
  const tables = tablesInPlace(segmentations);
  const old = oldDescription(describers, description, options.toArchive ?? '.');
  const inPlace = new Set([
    ...tables,
    ...sidecarsInPlace(describers, mapped),
    ...(old && isCurrent(old) ? [DESCRIPTION] : []),
  ]);
  const citations = citationsFor(routes, survey, archive);
  for (const [unit, route] of routes) {
    for (const file of filesOf(unit))
      if (inPlace.has(file.path)) ledger.transfer(unit, file, { target: file.path, fate: 'mapped' });
    record(unit, route, { ledger, citations, survey });
  }

  const labels = labelTables(tables.length > 0 ? [] : segmentations);
  const shielded = shieldSidecars(mapped, new Set(placementsOf(ledger).map(({ target }) => target)));
  for (const shield of shielded.shields) ledger.operations.push(shield);
  const targets = placementsOf(ledger).map(({ target }) => target);
  const described = datasetFiles(mapped, {
    mapping,
    archiveName: archive.name,
    links: citations.links,
    old,
    targets,
  });
  const operations = [
    ...withoutRepeats(ledger.operations),
    ...labels.tables,
    ...described,
    ...mappingRecord(mapping.inputs),
  ];

  const left = units.filter(isUnmatched).flatMap(filesOf);
  const findings = [
    ...unreadableFolders(archive, mapping),
    ...naming,
    ...ledger.findings,
    ...labelNames.findings,
    ...labels.findings,
    ...shielded.findings,
    ...borrowedEvents(mapped),
    ...unusedFacts([...items.values()], mapping),
    ...findCollisions(placementsOf({ operations })),
    ...(unmatched === 'error' && left[0]
      ? [finding('unmatched-files', left[0].path, `No rule matches ${plural(left.length, 'file')}.`)]
      : []),
  ];
  return {
    operations,
    findings: sortedBy(findings, ({ code, path, message }) => `${code}\0${path}\0${message}`),
  };
}
