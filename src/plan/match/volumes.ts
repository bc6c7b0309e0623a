import type { Problem } from '../../findings/finding.js';
import type { Marks } from '../../formats/tables/join.js';
import { isNaming } from '../../mapping/lineage.js';
import { renderName, valueOf } from '../../mapping/target-name.js';
import type { RuleMatch } from '../../mapping/types.js';
import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { filesOf, isImage, VOLUME, type Unit } from './units.js';

const positionOf = ({ match }: Unit): number => match?.volume?.position ?? 0;

const isTable = ({ rule, captures }: RuleMatch): boolean =>
  isNaming(rule) &&
  rule.action.join.length > 0 &&
  (rule.action.columns !== undefined || ['events', 'beh'].includes(renderName(rule, captures).file.suffix));

/** Each joined capture becomes a column. */
function marksOf(match: RuleMatch | undefined): Marks {
  if (!match || !isNaming(match.rule)) return {};
  const { rule, captures } = match;
  return Object.fromEntries(rule.action.join.map((name) => [name, valueOf(rule, captures, name)]));
}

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

/** Puts one unit in the place of the files that each hold one volume of a run, or some rows of a table. */
export function joinVolumes(units: Unit[]): Unit[] {
  const volumes = units.filter(({ match, file }) => match?.volume && (isImage(file.path) || isTable(match)));
  if (volumes.length === 0) return units;
  const joined = new Set<Unit>();
  for (const run of groupBy(volumes, ({ match }) => match?.volume?.key).values()) {
    const isRun = isImage(run[0].file.path);
    const [first, ...later] = isRun ? run.sort((a, b) => positionOf(a) - positionOf(b)) : run;
    if (isRun && later.length === 0) continue;
    if (isRun) first.problem = gapIn(run);
    else first.marks = run.map(({ match }) => marksOf(match));
    first.volumes = later.map(({ file }) => file.path);
    first.companions = [
      ...first.companions,
      ...later.flatMap(filesOf).map((file) => ({ ...file, role: VOLUME })),
    ];
    for (const unit of later) joined.add(unit);
  }
  return units.filter((unit) => !joined.has(unit));
}
