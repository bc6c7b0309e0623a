import type { Archive } from '../archive/archive.js';
import { finding, sortFindings, type Finding } from '../findings/finding.js';
import { isReadOnly } from '../mapping/match-rules.js';
import type { Mapping } from '../mapping/types.js';
import type { InspectLevel, UnmatchedPolicy } from '../plan-file/choices.js';
import {
  DESCRIPTION,
  exclusionRule,
  placementsOf,
  type Leave,
  type Operation,
} from '../plan-file/operations.js';
import type { Checked } from '../plan-file/summary.js';
import { plural } from '../support/words.js';
import type { WorkOptions } from '../support/work.js';
import { unfitTemplates } from './check/templates.js';
import { decideFates } from './decide-fates.js';
import { openContainers } from './match/containers.js';
import { findDescribers, resolveInheritance } from './match/inheritance.js';
import { findLayouts } from './match/layouts.js';
import { ArchiveMatcher } from './match/read-evidence.js';
import { readSelfDescription } from './match/self-description.js';
import { filesOf, formUnits, isCarried } from './match/units.js';
import { joinVolumes } from './match/volumes.js';
import { IdLabels } from './name/id-labels.js';
import { nameUnits } from './name/name-units.js';
import { selectSubjects } from './name/subjects.js';
import { sheetInArchive, takenTables } from './people/find-sheet.js';
import { joinPeople } from './people/join.js';
import type { Sheet } from './people/sheet.js';
import { followIds } from './place/carried-ids.js';
import { findCollisions, withoutRepeats } from './place/collisions.js';
import { datasetFiles } from './place/dataset-files.js';
import { labelTables } from './place/label-tables.js';
import { Ledger } from './place/ledger.js';
import { mappingRecord } from './place/mapping-record.js';
import { borrowedEvents, shieldSidecars } from './place/neighbours.js';
import { declaredUnits, sidecarsInPlace, tablesInPlace } from './place/stay-in-place.js';
import { isCurrent, oldDescription } from './place/upgraded-description.js';
import {
  idleExclusions,
  idleRules,
  labelsAlike,
  missingSessions,
  mistypedFields,
  nestedDatasets,
  nothingToMigrate,
  unreadableFolders,
  unusedFacts,
  vanishedSources,
} from './place/whole-plan-findings.js';

export interface PlannerOptions extends WorkOptions {
  ids?: IdLabels | undefined;
  /** The table of participants, which outranks one that a rule points out. */
  sheet?: Sheet | undefined;
  /** Files that stay in the archive in every mode. */
  needed?: readonly string[];
  subjects?: readonly string[] | undefined;
  unmatched?: UnmatchedPolicy | undefined;
  inspect?: InspectLevel | undefined;
  exclude?: readonly string[] | undefined;
  /** The relative path from the output to the archive. */
  toArchive?: string;
}

/** Decides the fate of every file, and generates every file that the output needs besides. */
export async function planArchive(
  archive: Archive,
  mapping: Mapping,
  options: PlannerOptions = {},
): Promise<{ operations: Operation[]; findings: Finding[]; layouts: string[]; checked: Checked }> {
  const {
    ids = new IdLabels(),
    subjects: requested = [],
    unmatched = 'leave',
    inspect: level = 'labels',
    needed = [],
  } = options;
  const self = await readSelfDescription(archive);
  const matcher = new ArchiveMatcher(archive, self, options);
  const matched = joinVolumes(formUnits(archive.files, await matcher.match(mapping.rules)));
  const units = await openContainers(matched, archive, options);
  const describers = findDescribers(units);
  await resolveInheritance(units, describers, archive, options);
  const { items, unnamed, findings: naming } = nameUnits(units, mapping, ids);
  for (const [unit, problem] of await unfitTemplates(units, archive)) unnamed.set(unit, problem);
  const subjects = selectSubjects(units, { requested, items, labels: ids, migrated: archive.migrated });
  const ledger = new Ledger(
    (path) => needed.includes(path) || isReadOnly(mapping.readOnly, path),
    subjects.labelOf,
  );
  const old = oldDescription(describers, self.fields, options.toArchive ?? '.');
  const carried = units.filter(isCarried);
  // Only where the output's root is the archive's own dataset do its declarations hold there.
  const isSameDataset = old !== undefined || carried.some(({ file }) => file.path === DESCRIPTION);
  const declares = isSameDataset ? self.declares : undefined;
  const declared = declaredUnits(units, { declares, ids, inputs: mapping.inputs });
  const fates = await decideFates(units, {
    ...options,
    archive,
    facts: mapping.metadata,
    labelFacts: mapping.labels,
    confirmed: mapping.confirmed,
    ledger,
    subjects,
    items,
    unnamed,
    level,
    unmatched,
    declared,
  });
  const { mapped, segmentations, links } = fates;

  const tables = tablesInPlace(segmentations);
  for (const source of [
    ...tables,
    ...sidecarsInPlace(describers, fates),
    ...(old && isCurrent(old) ? [DESCRIPTION] : []),
  ])
    ledger.leaveInPlace(source);
  await followIds(
    carried.filter(({ file }) => ledger.isInPlace(file.path)),
    ids,
    archive,
    ledger,
  );

  const labels = labelTables(tables.length > 0 ? [] : segmentations);
  ledger.giveWay(new Set([...declared].flatMap(filesOf).map(({ path }) => path)), [
    ...placementsOf(ledger),
    ...labels.tables,
  ]);
  if (declares) ledger.markDeclared(declares);
  const { sheet, findings: reading } = options.sheet
    ? { sheet: options.sheet, findings: takenTables(carried) }
    : await sheetInArchive(describers, archive, mapping.participants);
  const people = sheet && joinPeople(sheet, mapped);
  const targets = placementsOf(ledger).map(({ target }) => target);
  const shielded = shieldSidecars(mapped, new Set(targets.filter((target) => target.endsWith('.json'))));
  const operations = [
    ...withoutRepeats([...ledger.operations, ...shielded.shields]),
    ...[...archive.excluded].map(([source, glob]): Leave => ({
      op: 'leave',
      source,
      fate: 'skipped',
      rule: exclusionRule(glob),
      size: 0,
    })),
    ...labels.tables,
    ...datasetFiles(mapped, {
      mapping,
      archiveName: archive.name,
      links,
      people,
      old,
      ownIgnoreLines: old && self.ignoreLines,
      targets: [...targets, ...shielded.shields.map(({ target }) => target)],
    }),
    ...mappingRecord(mapping.inputs),
  ];

  const left = ledger.operations.filter((each) => each.op === 'leave' && each.fate === 'unmatched');
  const findings = [
    ...unreadableFolders(archive, mapping),
    ...vanishedSources(ledger.operations, archive),
    ...naming,
    ...ledger.findings,
    ...fates.findings,
    ...labels.findings,
    ...shielded.findings,
    ...reading,
    ...(people?.findings ?? []),
    ...borrowedEvents(mapped),
    ...missingSessions(mapped),
    ...labelsAlike(mapped),
    ...nestedDatasets(carried),
    ...unusedFacts([...items.values()], mapping),
    ...mistypedFields(mapping),
    ...idleRules(units, mapping),
    ...idleExclusions(options.exclude ?? [], archive),
    ...nothingToMigrate(
      { operations: ledger.operations, named: items.size + unnamed.size + Number(isSameDataset) },
      archive,
      mapping,
    ),
    ...findCollisions(placementsOf({ operations })),
    ...(unmatched === 'error' && left[0]
      ? [finding('unmatched-files', left[0].source ?? '', `No rule matches ${plural(left.length, 'file')}.`)]
      : []),
  ];
  return {
    operations,
    checked: fates.checked,
    layouts: await findLayouts(mapping.signs, archive.files, matcher),
    findings: sortFindings(findings),
  };
}
