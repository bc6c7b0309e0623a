import type { Archive } from '../../archive/archive.js';
import { includesEntities, pickEntities, type Entities } from '../../bids/entities.js';
import type { Metadata } from '../../bids/metadata.js';
import { FormatError, type Problem } from '../../findings/finding.js';
import { parseSidecar } from '../../formats/text/json.js';
import { parseLooseName } from '../../mapping/entity-pattern.js';
import { SEGMENTATION_KEYS } from '../../mapping/selector.js';
import { renderPath } from '../../mapping/target-name.js';
import { cached } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, extensionOf, folderOf, foldersAbove } from '../../support/paths.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import type { Describer, Unit } from './units.js';

export async function readJson(archive: Archive, path: string): Promise<Metadata | FormatError> {
  try {
    return parseSidecar(await archive.bytesOf(path, LIMITS.sidecarBytes));
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

/** The entities and the suffix of a file's old name. */
function oldNameOf({ file }: Pick<Unit, 'file'>): { entities: Entities; suffix: string } {
  const { fields = [], rest = '' } = parseLooseName(file.path) ?? {};
  return { entities: Object.fromEntries(fields), suffix: rest.replace(/\..*/s, '').split('_').at(-1) ?? '' };
}

export function findDescribers(units: readonly Unit[]): Describer[] {
  return units.flatMap((unit) => {
    const { match } = unit;
    if (match?.rule.action.kind !== 'describes') return [];
    return [
      {
        unit,
        suffix: renderPath(match.rule.action.suffix, match.rule, match.captures),
        entities: oldNameOf(unit).entities,
      },
    ];
  });
}

/** `bold.dtseries.json` is about the CIFTI file alone. */
function fitsExtension(describer: string, file: string): boolean {
  const kind = /\.(\w+)\.json$/.exec(describer)?.[1];
  return kind === undefined || baseName(file).includes(`.${kind}.`);
}

function companionsAsDescribers({ file: image, companions, match }: Unit): Describer[] {
  return companions
    .filter(({ path }) => /\.(json|tsv)$/.test(path))
    .map((file) => ({
      unit: { file, companions: [], match },
      ...oldNameOf({ file: image }),
      isBorrowed: true,
    }));
}

/** The table of another segmentation in the folder is the last resort, however near it lies. */
function isOfAnotherKind({ isBorrowed, entities }: Describer, own: Entities): boolean {
  return (
    isBorrowed === true && !includesEntities(entities, pickEntities(own, [...SEGMENTATION_KEYS, 'label']))
  );
}

/** A neighbour's companion applies only to a file that has no sidecar, or no table, of its own. */
function mayBorrow({ file, companions }: Unit, describer: Describer, own: Entities): boolean {
  const extension = extensionOf(describer.unit.file.path);
  if (companions.some(({ path }) => extensionOf(path) === extension)) return false;
  return extension === '.tsv' ? !/\.d?label\.[gn]ii$/.test(file.path) : !isOfAnotherKind(describer, own);
}

/** Follows the inheritance principle down the folders, which must come before those within them. */
export class Inheritance {
  readonly describers: Describer[] = [];
  readonly #byFolder = new Map<string, Describer[]>();
  readonly #reads = new Map<string, ReturnType<typeof readJson>>();

  constructor(private readonly archive: Archive) {}

  async #resolveUnit(unit: Unit): Promise<void> {
    const { match, file, companions } = unit;
    if (match?.rule.action.kind !== 'name') return;
    const old = oldNameOf(unit);
    const suffixes = [
      old.suffix,
      renderPath(match.rule.action.to, match.rule, match.captures).split('_').at(-1)?.replace(/\..*/, ''),
    ];
    unit.inherits = ['', ...foldersAbove(file.path).reverse()]
      .flatMap((folder) =>
        (this.#byFolder.get(folder) ?? [])
          .filter(
            ({ suffix, entities, unit: own }) =>
              suffixes.includes(suffix) &&
              includesEntities(old.entities, entities) &&
              fitsExtension(own.file.path, file.path),
          )
          .filter((describer) => !describer.isBorrowed || mayBorrow(unit, describer, old.entities))
          .sort((a, b) => Object.keys(a.entities).length - Object.keys(b.entities).length),
      )
      .sort((a, b) => Number(isOfAnotherKind(b, old.entities)) - Number(isOfAnotherKind(a, old.entities)));
    const broken = (path: string, { message }: FormatError): Problem => ({
      code: 'damaged-file',
      message: `${path}: ${message}`,
    });
    for (const describer of unit.inherits.filter((each) => each.unit.file.path.endsWith('.json'))) {
      const { path } = describer.unit.file;
      const fields = await cached(this.#reads, path, () => readJson(this.archive, path));
      if (fields instanceof FormatError) unit.problem = broken(path, fields);
      else describer.fields = fields;
    }
    const wanted = Object.entries(match.rule.action.fields).filter(
      ([capture]) => !(capture in match.captures),
    );
    const sidecar =
      wanted.length > 0 ? companions.find(({ path }) => extensionOf(path) === '.json') : undefined;
    const own = sidecar ? await readJson(this.archive, sidecar.path) : {};
    const fields = { ...inheritedFields(unit), ...(own instanceof FormatError ? {} : own) };
    const found = wanted.flatMap(([capture, field]) =>
      typeof fields[field] === 'string' && fields[field] ? [[capture, fields[field]] as const] : [],
    );
    unit.match = { ...match, captures: { ...match.captures, ...Object.fromEntries(found) } };
  }

  /** Gives each file that a `bids:` rule names what applies to it, farthest first, and the captures that its fields give. */
  async resolve(units: readonly Unit[], work: WorkOptions): Promise<void> {
    const items = units.filter(({ match }) => match?.carried && match.rule.action.kind === 'name');
    const own = findDescribers(units);
    for (const describer of own) this.describers.push(describer);
    for (const each of [...own, ...items.flatMap(companionsAsDescribers)])
      cached(this.#byFolder, folderOf(each.unit.file.path), () => []).push(each);
    await forEach(items, work, (unit) => this.#resolveUnit(unit));
    const reached = units.reduce(
      (last, { file }) => (folderOf(file.path) > last ? folderOf(file.path) : last),
      '',
    );
    // "0" follows "/", so nothing within such a folder is still to come.
    for (const folder of this.#byFolder.keys())
      if (folder && `${folder}0` <= reached) this.#byFolder.delete(folder);
  }
}

export function inheritedFields({ inherits = [] }: Unit): Metadata {
  return inherits.reduce<Metadata>((all, { fields }) => ({ ...all, ...fields }), {});
}
