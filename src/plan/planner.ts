import type { Archive } from '../archive/archive.js';
import { finding, sortFindings, type Finding } from '../findings/finding.js';
import { isReadOnly } from '../mapping/match-rules.js';
import type { Mapping } from '../mapping/types.js';
import { DEFAULT_INSPECT_LEVEL, type InspectLevel, type UnmatchedPolicy } from '../plan-file/choices.js';
import type { Operations } from '../plan-file/operation-list.js';
import { DESCRIPTION } from '../plan-file/operations.js';
import { sortedBy } from '../support/collections.js';
import { Sequence } from '../support/sequence.js';
import { plural } from '../support/words.js';
import type { WorkOptions } from '../support/work.js';
import type { Twins } from './check/twins.js';
import { decideFates, type Tested } from './decide-fates.js';
import { findLayouts } from './match/layouts.js';
import { ArchiveMatcher } from './match/read-evidence.js';
import { readSelfDescription } from './match/self-description.js';
import { IdLabels } from './name/id-labels.js';
import { namingFindings } from './name/name-units.js';
import { Subjects } from './name/subjects.js';
import { sheetInArchive, takenTables } from './people/find-sheet.js';
import { joinPeople } from './people/join.js';
import type { Sheet } from './people/sheet.js';
import { Assembly } from './place/assembly.js';
import { checkCarried } from './place/carried-files.js';
import { findCollisions } from './place/collisions.js';
import { datasetFiles } from './place/dataset-files.js';
import { Fates } from './place/fates.js';
import { labelTables } from './place/label-tables.js';
import { Ledger } from './place/ledger.js';
import { mappingRecord } from './place/mapping-record.js';
import { declaredBy, tablesInPlace } from './place/stay-in-place.js';
import { isCurrent, oldDescription } from './place/upgraded-description.js';
import {
  absentSubdatasets,
  idleExclusions,
  idleRules,
  labelsAlike,
  mistypedFields,
  nestedDatasets,
  nothingToMigrate,
  unreadableFolders,
  unusedFacts,
  vanishedSources,
} from './place/whole-plan-findings.js';
import { sortUnits } from './sort-units.js';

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

/** A file that is carried over has no name, and is confirmed by its path. */
function withoutPaths(idle: Mapping, ledger: Ledger): Mapping {
  return { ...idle, confirmed: idle.confirmed.filter(({ selector }) => !ledger.isInPlace(selector)) };
}

export interface PlannedArchive extends Omit<Tested, 'twins'> {
  operations: Operations;
  findings: Finding[];
  layouts: string[];
}

/** Decides the fate of every file, and generates every file that the output needs besides. */
export function planArchive(
  archive: Archive,
  mapping: Mapping,
  options: PlannerOptions = {},
): Promise<PlannedArchive> {
  return planKnowing(new Map(), archive, mapping, options);
}

async function planKnowing(
  knownTwins: Twins,
  archive: Archive,
  mapping: Mapping,
  options: PlannerOptions,
): Promise<PlannedArchive> {
  const {
    ids = new IdLabels(),
    unmatched = 'leave',
    inspect: level = DEFAULT_INSPECT_LEVEL,
    needed = [],
  } = options;
  const self = await readSelfDescription(archive);
  const matcher = new ArchiveMatcher(archive, self, options);
  const { isMigrated } = archive;
  const subjects = new Subjects({ requested: options.subjects ?? [], mapping, labels: ids, isMigrated });
  const sorted = await sortUnits({ ...options, archive, mapping, matcher, subjects, unmatched });
  const { describers, carried } = sorted;

  const ledger = new Ledger((path) => needed.includes(path) || isReadOnly(mapping.readOnly, path));
  const fates = new Fates(mapping, describers, ledger);
  const old = oldDescription(describers, self.fields, options.toArchive ?? '.');
  // Only where the output's root is the archive's own dataset do its declarations hold there.
  const isSameDataset = old !== undefined || !!carried.find(({ path }) => path === DESCRIPTION);
  const declares = isSameDataset ? self.declares : undefined;
  const isDeclared = declaredBy({ declares, ids, inputs: mapping.inputs });
  const { twins, ...tested } = await decideFates(sorted, {
    ...options,
    ...{ archive, mapping, facts: mapping.metadata, ids, level },
    ...{ subjects, ledger, fates, isDeclared, twins: knownTwins },
  });
  // The first of two twins has passed the gate before the second is read.
  if (twins.size > 0 && knownTwins.size === 0) return planKnowing(twins, archive, mapping, options);

  const tables = tablesInPlace(fates.segmentations);
  const staying = [...tables, ...fates.sidecars.inPlace(), ...(old && isCurrent(old) ? [DESCRIPTION] : [])];
  for (const source of staying) ledger.leaveInPlace(source);
  const alsoInPlace = Sequence.of<string>(staying, fates.declared).map((path) => ({ path, rule: undefined }));
  await checkCarried(Sequence.of(carried, alsoInPlace), {
    labels: ids,
    archive,
    ledger,
    confirmed: mapping.confirmed,
  });
  const labels = labelTables(tables.length > 0 ? [] : [...fates.segmentations]);
  ledger.giveWay(fates.declared, labels.tables);
  if (declares) ledger.markDeclared(declares);
  const { sheet, findings: reading } = options.sheet
    ? { sheet: options.sheet, findings: takenTables(carried) }
    : await sheetInArchive(describers, archive, mapping.participants);
  const mapped = fates.mapped.byDataset;
  const people = sheet && joinPeople(sheet, mapped);

  const assembly = await Assembly.of(ledger, archive, options);
  const generated = datasetFiles(mapped, {
    mapping,
    archiveName: archive.name,
    links: fates.links,
    people,
    ids,
    old,
    ownIgnoreLines: old && self.ignoreLines,
    targets: assembly.targets,
  });
  const operations = await assembly.finish(
    [...labels.tables, ...generated, ...mappingRecord(mapping.inputs)],
    archive.excluded,
  );

  const named = sortedBy(fates.named.own, ({ file }) => file.path);
  const { transfers, unmatched: left } = assembly;
  const findings = [
    ...unreadableFolders(archive, mapping),
    ...absentSubdatasets(archive, mapping),
    ...vanishedSources(operations, archive),
    ...namingFindings(named, mapping, ids),
    ...ledger.findings,
    ...fates.findings,
    ...labels.findings,
    ...reading,
    ...(people?.findings ?? []),
    ...labelsAlike(mapped),
    ...nestedDatasets(carried),
    ...unusedFacts(named, withoutPaths(fates.idle, ledger)),
    ...mistypedFields(mapping),
    ...idleRules(sorted.usedRules, mapping, archive),
    ...idleExclusions(options.exclude ?? [], archive),
    ...nothingToMigrate({ transfers, named: fates.nameable + Number(isSameDataset) }, archive, mapping),
    ...findCollisions(operations.placements, assembly.targets),
    ...(unmatched === 'error' && left.files > 0
      ? [finding('unmatched-files', left.first, `No rule matches ${plural(left.files, 'file')}.`)]
      : []),
  ];
  const layouts = await findLayouts(mapping.signs, archive.files, matcher);
  return { ...tested, operations, layouts, findings: sortFindings(findings) };
}
