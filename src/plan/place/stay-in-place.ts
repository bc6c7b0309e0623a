import { includesEntities } from '../../bids/entities.js';
import { fieldProblem } from '../../bids/fields/field-types.js';
import { IGNORE_FILE } from '../../bids/ignored.js';
import { formatName, parseName } from '../../bids/name.js';
import { editFields } from '../../formats/text/edits.js';
import type { SelfDescription } from '../../mapping/surroundings.js';
import { freePathProblem } from '../../mapping/load/check-rule.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import type { Mapping } from '../../mapping/types.js';
import { baseName, folderOf } from '../../support/paths.js';
import type { Describer, Unit } from '../match/units.js';
import type { IdLabels } from '../name/id-labels.js';
import { targetOf, type Item } from '../name/item.js';
import type { Segmentation } from '../read/label-names.js';
import { liesInRenamed } from './carried-ids.js';

function isWellNamed(path: string): boolean {
  const name = parseName(baseName(path));
  return !!name && formatName(name) === baseName(path) && /^\.(json|tsv)$/.test(name.extension);
}

const keepsName = (item: Item): boolean => targetOf(item) === item.file.path;

/**
 * The inherited sidecars that can keep their place: they need no edit, and apply to the same files as before.
 * Every file gets its inherited fields in its own sidecar anyway, so the others are simply kept.
 */
export function sidecarsInPlace(
  describers: readonly Describer[],
  { mapped, amended }: { mapped: readonly Item[]; amended: ReadonlySet<Item> },
): string[] {
  const fits = (describer: Describer): boolean => {
    const { fields, entities, suffix, unit } = describer;
    if (!fields || !isWellNamed(unit.file.path) || 'den' in entities) return false;
    const folder = folderOf(unit.file.path);
    const before = mapped.filter(({ inherits }) => inherits?.includes(describer));
    const after = mapped.filter(
      (item) =>
        item.name.suffix === suffix &&
        includesEntities(item.name.entities, entities) &&
        (!folder || targetOf(item).startsWith(`${folder}/`)),
    );
    const isUnedited = ({ rule }: Item): boolean =>
      JSON.stringify(editFields(fields, rule.action.edit.json)) === JSON.stringify(fields);
    const isValid = Object.entries(fields).every(
      ([field, value]) => !CITING_FIELDS.includes(field) && !fieldProblem(field, value),
    );
    const isFree = !before.some((item) => targetOf(item, '.json') === unit.file.path);
    return (
      isValid &&
      isFree &&
      before.length > 0 &&
      before.length === after.length &&
      before.every((item) => keepsName(item) && isUnedited(item) && !amended.has(item))
    );
  };
  return describers.filter(fits).map(({ unit }) => unit.file.path);
}

/** The archive's own label tables, if they all serve as they are. To mix them with generated ones could misname a label. */
export function tablesInPlace(segmentations: readonly Segmentation[]): string[] {
  const serve = segmentations.every(
    ({ item, ownTable }) => ownTable !== undefined && keepsName(item) && isWellNamed(ownTable),
  );
  return serve ? segmentations.flatMap(({ ownTable }) => ownTable ?? []) : [];
}

/** The units that the archive's .bidsignore hides. Without a BIDS name they stay where they are, unless the lab's own rule keeps them. */
export function declaredUnits(
  units: readonly Unit[],
  { declares, ids, inputs }: Pick<SelfDescription, 'declares'> & Pick<Mapping, 'inputs'> & { ids: IdLabels },
): Set<Unit> {
  const labsOwn = new Set(inputs.flatMap(({ file, builtIn }) => (builtIn === undefined ? file : [])));
  const isDeclared = ({ file: { path }, match }: Unit): boolean =>
    declares?.(path) === true &&
    path !== IGNORE_FILE &&
    !(match?.rule.action.kind === 'keep' && labsOwn.has(match.rule.file)) &&
    !freePathProblem(path, true) &&
    !liesInRenamed(path, ids);
  return new Set(declares ? units.filter(isDeclared) : []);
}
