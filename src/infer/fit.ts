import type { Archive } from '../archive/archive.js';
import type { ArchiveFile } from '../archive/walk.js';
import type { SelfDescription } from '../mapping/conditions.js';
import { builtInNames } from '../mapping/load/input-files.js';
import { loadMapping } from '../mapping/load/load.js';
import type { Mapping } from '../mapping/types.js';
import { DESCRIPTION } from '../plan-file/operations.js';
import { readSelfDescription } from '../plan/match/self-description.js';
import { filesOf, formUnits, isCarried, type Unit } from '../plan/match/units.js';
import { groupBy, sum } from '../support/collections.js';

export interface Coverage {
  mapping: string;
  /** Files that a rule matches, and those of them that it gives a BIDS name. */
  matched: number;
  named: number;
}

export interface Fit {
  /** The name that the archive's own description states, or else its folder's. */
  name: string;
  files: number;
  /** The built-in mapping that names most files, if any names one. */
  best: Coverage | undefined;
  /** Where the archive is only a folder of datasets: each one's folder, and the mapping that fits it. */
  nested: { folder: string; mapping: string }[];
}

const MOST_NESTED = 50;
const count = (units: Unit[]): number => sum(units, (unit) => filesOf(unit).length);

function bestCoverage(
  files: readonly ArchiveFile[],
  self: SelfDescription,
  mappings: ReadonlyMap<string, Mapping>,
): Coverage | undefined {
  const coverages = [...mappings].map(([name, mapping]) => {
    const matched = formUnits(files, mapping, self).filter(({ match }) => match);
    // A README that is carried over speaks for a mapping only in a dataset that is BIDS.
    const isNamed = (unit: Unit): boolean =>
      unit.match?.rule.action.kind === 'name' || (self.fields !== undefined && isCarried(unit));
    return { mapping: name, matched: count(matched), named: count(matched.filter(isNamed)) };
  });
  return coverages.filter(({ named }) => named > 0).sort((a, b) => b.named - a.named)[0];
}

export async function findFit(archive: Archive): Promise<Fit> {
  const { files } = archive;
  const mappings = new Map(builtInNames('mapping').map((name) => [name, loadMapping([name])]));
  const self = await readSelfDescription(archive);
  const best = bestCoverage(files, self, mappings);
  const folders = groupBy(files, ({ path }) => path.slice(0, Math.max(0, path.indexOf('/'))));
  const holdsDatasets =
    !self.fields &&
    folders.size <= MOST_NESTED &&
    [...folders.keys()].some((folder) => archive.has(`${folder}/${DESCRIPTION}`));
  const nested = [];
  for (const [folder, own] of holdsDatasets ? folders : []) {
    const inner = own.map((file) => ({ ...file, path: file.path.slice(folder.length + 1) }));
    const fit = folder && bestCoverage(inner, await readSelfDescription(archive, folder), mappings);
    if (fit) nested.push({ folder, ...fit });
  }
  const isFolderOfDatasets = sum(nested, ({ named }) => named) > (best?.named ?? 0);
  return {
    name: typeof self.fields?.Name === 'string' && self.fields.Name ? self.fields.Name : archive.name,
    files: files.length,
    best: isFolderOfDatasets ? undefined : best,
    nested: isFolderOfDatasets ? nested.map(({ folder, mapping }) => ({ folder, mapping })) : [],
  };
}
