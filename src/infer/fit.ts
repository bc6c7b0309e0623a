import type { Archive } from '../archive/archive.js';
import type { ArchiveFile } from '../archive/walk.js';
import { builtInMappings } from '../mapping/load/load.js';
import type { Mapping } from '../mapping/types.js';
import { DESCRIPTION } from '../plan-file/operations.js';
import { findDescribers } from '../plan/match/inheritance.js';
import { findLayouts } from '../plan/match/layouts.js';
import { ArchiveMatcher } from '../plan/match/read-evidence.js';
import { readSelfDescription } from '../plan/match/self-description.js';
import { filesOf, formUnits, isCarried, type Unit } from '../plan/match/units.js';
import { groupBy, sum } from '../support/collections.js';
import { PackedList } from '../support/packed/list.js';
import { findSheets, type FoundSheet } from './find-sheets.js';
import { findPackages, type FoundPackage } from './packages.js';

export interface Coverage {
  mapping: string;
  /** Files that a rule matches, and those of them that it gives a BIDS name. */
  matched: number;
  named: number;
  /** The files that it has no rule for. */
  rest: ArchiveFile[];
  /** Whether a rule points out a table of participants, or the archive is BIDS and may have its own. */
  hasParticipants: boolean;
}

export interface Fit {
  /** The name that the archive's own description states, or else its folder's. */
  name: string;
  files: number;
  /** The built-in mapping that names most files, if any names one. */
  best: Coverage | undefined;
  /** The packages whose results lie among the files that it leaves. */
  packages: FoundPackage[];
  /** Where the archive is only a folder of datasets: each one's folder, and the mapping that fits it. */
  nested: { folder: string; mapping: string }[];
  sheets: FoundSheet[];
}

const MOST_NESTED = 50;
const count = (units: Unit[]): number => sum(units, (unit) => filesOf(unit).length);

/** Of the mappings whose signs the archive shows, the one that names most; of equals, the narrowest. */
async function bestCoverage(
  archive: Archive,
  mappings: ReadonlyMap<string, Mapping>,
): Promise<Coverage | undefined> {
  const self = await readSelfDescription(archive);
  const matcher = new ArchiveMatcher(archive, self);
  // A README that is carried over speaks for a mapping only in a dataset that is BIDS.
  const isNamed = (unit: Unit): boolean =>
    unit.match?.rule.action.kind === 'name' || (self.fields !== undefined && isCarried(unit));
  const coverages: Coverage[] = [];
  for (const [mapping, { signs, rules }] of [...mappings].sort(
    ([, a], [, b]) => a.rules.length - b.rules.length,
  )) {
    if ((await findLayouts(signs, archive.files, matcher)).length === 0) continue;
    const units = formUnits(archive.files, await matcher.match(rules));
    const [matched, rest] = [
      units.filter(({ match }) => match),
      units.filter(({ match }) => !match).flatMap(filesOf),
    ];
    coverages.push({
      mapping,
      matched: count(matched),
      named: count(matched.filter(isNamed)),
      rest,
      hasParticipants:
        self.fields !== undefined || findDescribers(units).some(({ suffix }) => suffix === 'participants'),
    });
  }
  return coverages
    .filter(({ named }) => named > 0)
    .sort((a, b) => b.named - a.named || b.matched - a.matched)[0];
}

/** One folder of an archive, as if it were all. */
function narrowed(archive: Archive, folder: string, files: readonly ArchiveFile[]): Archive {
  const whole = (path: string): string => `${folder}/${path}`;
  return {
    ...archive,
    files: new PackedList(files.map((file) => ({ ...file, path: file.path.slice(folder.length + 1) }))),
    has: (path) => archive.has(whole(path)),
    bytesOf: (path, limit) => archive.bytesOf(whole(path), limit),
    inspect: (path, request) => archive.inspect(whole(path), request),
  };
}

export async function findFit(archive: Archive): Promise<Fit> {
  const files = [...archive.files];
  const mappings = new Map([...builtInMappings()].filter(([, { layout }]) => !layout?.package));
  const self = await readSelfDescription(archive);
  const best = await bestCoverage(archive, mappings);
  const folders = groupBy(files, ({ path }) => path.slice(0, Math.max(0, path.indexOf('/'))));
  const holdsDatasets =
    !self.fields &&
    folders.size <= MOST_NESTED &&
    [...folders.keys()].some((folder) => archive.has(`${folder}/${DESCRIPTION}`));
  const nested = [];
  for (const [folder, own] of holdsDatasets ? folders : []) {
    const fit = folder && (await bestCoverage(narrowed(archive, folder, own), mappings));
    if (fit) nested.push({ folder, ...fit });
  }
  const isFolderOfDatasets = sum(nested, ({ named }) => named) > (best?.named ?? 0);
  const matcher = new ArchiveMatcher(archive, self);
  const alone = self.fields ? [] : await findPackages(files, matcher);
  // A mapping for whole archives keeps what it does not know, and so would hide the packages.
  const isOutdone = best !== undefined && sum(alone, (each) => each.files) > best.named;
  return {
    name: typeof self.fields?.Name === 'string' && self.fields.Name ? self.fields.Name : archive.name,
    files: files.length,
    best: isFolderOfDatasets || isOutdone ? undefined : best,
    packages: isFolderOfDatasets ? [] : isOutdone || !best ? alone : await findPackages(best.rest, matcher),
    nested: isFolderOfDatasets ? nested.map(({ folder, mapping }) => ({ folder, mapping })) : [],
    sheets: isFolderOfDatasets || (best?.hasParticipants && !isOutdone) ? [] : await findSheets(archive),
  };
}
