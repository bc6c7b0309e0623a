import type { Archive } from '../archive/archive.js';
import type { Mapping } from '../mapping/types.js';
import type { UnmatchedPolicy } from '../plan-file/choices.js';
import { OTHER_SUBJECTS } from '../plan-file/operations.js';
import { PackedList } from '../support/packed/list.js';
import { PackedSet } from '../support/packed/table.js';
import { asMinorTask, sweep, type WorkOptions } from '../support/work.js';
import { mayBeTemplate } from './check/templates.js';
import { Containers } from './match/containers.js';
import { folderRuns } from './match/folder-runs.js';
import { Inheritance } from './match/inheritance.js';
import type { ArchiveMatcher } from './match/read-evidence.js';
import { UnitStore } from './match/unit-store.js';
import { filesOf, formUnits, isCarried, type Carried, type Describer, type Unit } from './match/units.js';
import { joinVolumes } from './match/volumes.js';
import type { Subjects } from './name/subjects.js';

interface Context extends WorkOptions {
  archive: Archive;
  mapping: Mapping;
  matcher: ArchiveMatcher;
  subjects: Subjects;
  unmatched: UnmatchedPolicy;
}

/** The archive's units, and what must be known of all of them before any subject is planned. */
export interface SortedUnits {
  units: UnitStore;
  describers: Describer[];
  carried: PackedList<Carried>;
  templates: Unit[];
  /** The files that stay in the archive. */
  left: PackedSet;
  /** The locations of the rules that have matched. */
  usedRules: Set<string>;
}

function whyLeft({ match, file }: Unit, unmatched: UnmatchedPolicy, isSelected: boolean): Unit['left'] {
  if (!match && unmatched !== 'keep' && !file.problem) return { fate: 'unmatched' };
  if (match?.rule.action.kind === 'skip') return { fate: 'skipped', rule: match.rule.name };
  return isSelected ? undefined : { fate: 'skipped', rule: OTHER_SUBJECTS };
}

/** Matches a few folders at a time, and sorts their units by subject. */
export async function sortUnits(context: Context): Promise<SortedUnits> {
  const { archive, mapping, matcher, subjects, unmatched, signal, jobs } = context;
  const [containers, inheritance] = [new Containers(archive), new Inheritance(archive)];
  const sorted: SortedUnits = {
    units: new UnitStore(),
    describers: inheritance.describers,
    carried: new PackedList(),
    templates: [],
    left: new PackedSet(),
    usedRules: new Set(),
  };
  function add(unit: Unit): void {
    const [{ label, isSelected }, { file, match }] = [subjects.of(unit), unit];
    [unit.subject, unit.left] = [label, whyLeft(unit, unmatched, isSelected)];
    sorted.units.add(unit);
    if (match) sorted.usedRules.add(match.rule.location);
    if (isCarried(unit)) sorted.carried.push({ path: file.path, rule: match?.rule.name });
    if (mayBeTemplate(unit)) sorted.templates.push(unit);
    if (unit.left) for (const { path } of filesOf(unit)) sorted.left.put(path);
  }
  await asMinorTask({ name: 'Matching', files: archive.files.length }, context, async ({ progress }) => {
    for await (const files of folderRuns(archive.files, mapping.rules, matcher)) {
      const matched = joinVolumes(formUnits(files, await matcher.match(mapping.rules, files)));
      const units = await containers.open(matched, { jobs, signal });
      await inheritance.resolve(units, { jobs, signal });
      await sweep(units, { signal }, add);
      matcher.forget();
      progress?.advance({ files: files.length });
    }
  });
  subjects.checkRequested();
  return sorted;
}
