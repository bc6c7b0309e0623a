import type { Problem } from '../../findings/finding.js';
import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { filesOf, isImage, VOLUME, type Unit } from './units.js';

const positionOf = ({ match }: Unit): number => match?.volume?.position ?? 0;

function gapIn(run: readonly Unit[]): Problem | undefined {
  for (const [at, unit] of run.entries()) {
    const before = run[at - 1];
    if (!before || positionOf(unit) === positionOf(before) + 1) continue;
    const names = `${baseName(before.file.path)} and ${baseName(unit.file.path)}`;
    const isTwin = positionOf(unit) === positionOf(before);
    return {
      code: 'missing-companion',
      message: isTwin ? `${names} are one volume twice.` : `The run lacks a volume between ${names}.`,
    };
  }
  return undefined;
}

/** Puts, in the place of the files that each hold one volume of a run, one unit for the run. */
export function joinVolumes(units: Unit[]): Unit[] {
  const volumes = units.filter(({ match, file }) => match?.volume && isImage(file.path));
  if (volumes.length === 0) return units;
  const joined = new Set<Unit>();
  for (const run of groupBy(volumes, ({ match }) => match?.volume?.key).values()) {
    const [first, ...later] = run.sort((a, b) => positionOf(a) - positionOf(b));
    if (later.length === 0) continue;
    first.problem = gapIn(run);
    first.volumes = later.map(({ file }) => file.path);
    first.companions = [
      ...first.companions,
      ...later.flatMap(filesOf).map((file) => ({ ...file, role: VOLUME })),
    ];
    for (const unit of later) joined.add(unit);
  }
  return units.filter((unit) => !joined.has(unit));
}
