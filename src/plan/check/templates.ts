import type { Archive } from '../../archive/archive.js';
import { isNifti } from '../../bids/check-name.js';
import { includesEntities } from '../../bids/entities.js';
import { requiredMetadata } from '../../bids/fields/checks.js';
import type { Metadata } from '../../bids/metadata.js';
import { parseName } from '../../bids/name.js';
import type { Problem } from '../../findings/finding.js';
import { baseName } from '../../support/paths.js';
import { readJson } from '../match/inheritance.js';
import { isCarried, type Unit } from '../match/units.js';

export const mayBeTemplate = (unit: Unit): boolean =>
  isCarried(unit) && /^(tpl-|[^/]*$)/.test(unit.file.path);

/**
 * Templates are carried over under their own names, so no rule gives them metadata.
 * One that lacks what BIDS requires is kept instead, with its sidecar.
 */
export async function unfitTemplates(
  units: readonly Unit[],
  archive: Archive,
): Promise<Map<string, Problem>> {
  const named = units.flatMap((unit) => {
    const { path } = unit.file;
    const name = parseName(baseName(path));
    return name ? { unit, path, name } : [];
  });
  const sidecars = named.filter(({ name }) => name.extension === '.json');
  const [unfit, inUse] = [new Map<Unit, Problem>(), new Set<Unit>()];
  for (const { unit, path, name } of named) {
    if (!name.entities.tpl || !isNifti(name.extension)) continue;
    const applying = sidecars.filter(
      (sidecar) =>
        path.startsWith(sidecar.path.slice(0, -baseName(sidecar.path).length)) &&
        sidecar.name.suffix === name.suffix &&
        includesEntities(name.entities, sidecar.name.entities),
    );
    const fields: Metadata = {};
    for (const sidecar of applying) Object.assign(fields, await readJson(archive, sidecar.path));
    const problem = requiredMetadata({ name, isDerivative: true, sidecar: fields });
    for (const each of [unit, ...applying.map((sidecar) => sidecar.unit)]) {
      if (problem)
        unfit.set(each, { ...problem, message: `${problem.message} Add it to the sidecar in the archive.` });
      else inUse.add(each);
    }
  }
  return new Map(
    [...unfit].flatMap(([unit, problem]) => (inUse.has(unit) ? [] : [[unit.file.path, problem]])),
  );
}
