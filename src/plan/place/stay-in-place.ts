import { includesEntities } from '../../bids/entities.js';
import { fieldProblem } from '../../bids/fields/field-types.js';
import { IGNORE_FILE } from '../../bids/ignored.js';
import { formatName, parseName } from '../../bids/name.js';
import { editFields } from '../../formats/text/edits.js';
import type { SelfDescription } from '../../mapping/surroundings.js';
import { freePathProblem } from '../../mapping/load/check-rule.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import type { Mapping } from '../../mapping/types.js';
import { unique } from '../../support/collections.js';
import { baseName, folderOf } from '../../support/paths.js';
import type { Sequence } from '../../support/sequence.js';
import type { Proposal } from '../describe/propose.js';
import type { Describer, Unit } from '../match/units.js';
import type { IdLabels } from '../name/id-labels.js';
import { targetOf, type Trace } from '../name/item.js';
import type { Segmentation } from '../read/label-names.js';
import { liesInRenamed } from './carried-files.js';

function isWellNamed(path: string): boolean {
  const name = parseName(baseName(path));
  return !!name && formatName(name) === baseName(path) && /^\.(json|tsv)$/.test(name.extension);
}

const keepsName = (item: Trace): boolean => targetOf(item) === item.file.path;

function isFitToStay({ fields, entities, unit }: Describer): boolean {
  if (!fields || !isWellNamed(unit.file.path) || 'den' in entities) return false;
  return Object.entries(fields).every(
    ([field, value]) => !CITING_FIELDS.includes(field) && !fieldProblem(field, value),
  );
}

/**
 * Finds the inherited sidecars that can keep their place: they need no edit, and apply to the same files as before.
 * Every file gets its inherited fields in its own sidecar anyway, so the others are simply kept.
 */
export class InheritedSidecars {
  /** How many files each applied to, and how many it would apply to. */
  readonly #candidates: Map<Describer, { before: number; after: number }>;

  constructor(describers: readonly Describer[]) {
    this.#candidates = new Map(describers.filter(isFitToStay).map((each) => [each, { before: 0, after: 0 }]));
  }

  add(proposals: readonly Proposal[]): void {
    for (const [describer, counts] of this.#candidates) {
      const { fields = {}, entities, suffix, unit } = describer;
      const folder = folderOf(unit.file.path);
      for (const { item, isAmended } of proposals) {
        const { name, inherits, rule } = item;
        const wouldApply =
          name.suffix === suffix &&
          includesEntities(name.entities, entities) &&
          (!folder || targetOf(item).startsWith(`${folder}/`));
        if (wouldApply) counts.after++;
        if (!inherits?.includes(describer)) continue;
        counts.before++;
        const isEdited = JSON.stringify(editFields(fields, rule.action.edit.json)) !== JSON.stringify(fields);
        if (isAmended || isEdited || !keepsName(item) || targetOf(item, '.json') === unit.file.path)
          this.#candidates.delete(describer);
      }
    }
  }

  inPlace(): string[] {
    return [...this.#candidates].flatMap(([{ unit }, { before, after }]) =>
      before > 0 && before === after ? unit.file.path : [],
    );
  }
}

/** The archive's own label tables, if they all serve as they are. To mix them with generated ones could misname a label. */
export function tablesInPlace(segmentations: Sequence<Segmentation<Trace>>): string[] {
  const unserved = segmentations.find(
    ({ item, ownTable }) => ownTable === undefined || !keepsName(item) || !isWellNamed(ownTable),
  );
  return unserved ? [] : unique(segmentations.flatMap(({ ownTable }) => ownTable ?? []));
}

/** Tells the units that the archive's .bidsignore hides. Without a BIDS name they stay where they are, unless the lab's own rule keeps them. */
export function declaredBy({
  declares,
  ids,
  inputs,
}: Pick<SelfDescription, 'declares'> & Pick<Mapping, 'inputs'> & { ids: IdLabels }): (unit: Unit) => boolean {
  const labsOwn = new Set(inputs.flatMap(({ file, builtIn }) => (builtIn === undefined ? file : [])));
  return ({ file: { path }, match }) =>
    declares?.(path) === true &&
    path !== IGNORE_FILE &&
    !(match?.rule.action.kind === 'keep' && labsOwn.has(match.rule.file)) &&
    !freePathProblem(path, true) &&
    !liesInRenamed(path, ids);
}
