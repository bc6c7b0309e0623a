import { SUFFIXES } from '../../bids/check-name.js';
import { cleanLabel, pickEntities, type Entities } from '../../bids/entities.js';
import type { Metadata } from '../../bids/metadata.js';
import { unique } from '../../support/collections.js';
import { withoutExtension } from '../../support/paths.js';
import { sha256Of } from '../bytes/file-bytes.js';
import { MASK_DESC, type Content, type Part } from '../format.js';
import { bytesOf } from '../nifti/write.js';
import type { Tsv } from '../tables/tsv.js';
import { iddMask, iddVolume, parcelTable } from './images.js';
import type { Idd, IddSurface } from './types.js';

/** With the values of each parcel over time. */
export type IddContent = Idd & { parcelRows: Float64Array[] };

const RUN_KEYS = ['sub', 'ses', 'task', 'acq', 'ce', 'rec', 'dir', 'run', 'echo'];

/** The fields of a BIDS-like name or path. */
export function entitiesIn(text: string): Entities {
  const found = [...text.matchAll(/(?<=^|[/_])([a-z]+)-([A-Za-z\d+-]+)/g)].map(
    ([, key = '', value = '']): [string, string] => [key, value],
  );
  return pickEntities(Object.fromEntries(found), [...RUN_KEYS, 'space', 'res', 'den', 'atlas', 'desc']);
}

export function suffixIn(name: string): string | undefined {
  const last = withoutExtension(name).split(/[_./]/).at(-1) ?? '';
  return SUFFIXES.includes(last) ? last : undefined;
}

const inputsOf = ({ volume, surfaces }: IddContent): string[] =>
  [volume ?? [], surfaces].flat().map(({ input }) => input);

/** What the dictionary itself says of its run. Its inputs' names count only where they agree. */
export function statedIn(idd: IddContent): { entities: Entities; suffix: string | undefined } {
  const { run_id: run, subject, session } = idd.run?.attributes ?? {};
  const [first = {}, ...others] = inputsOf(idd).map((input) => pickEntities(entitiesIn(input), RUN_KEYS));
  const agreed = Object.entries(first).filter(([key, value]) =>
    others.every((other) => other[key] === value),
  );
  const [suffix, other] = unique(inputsOf(idd).map(suffixIn));
  return {
    entities: {
      ...Object.fromEntries(agreed),
      ...entitiesIn([run, subject, session].filter((text) => typeof text === 'string').join('_')),
    },
    suffix: idd.run ? 'bold' : other === undefined ? suffix : undefined,
  };
}

/** BIDS spells fsaverage5 as fsaverage at a density. */
function spaceOf({ input, vertices }: IddSurface): Entities {
  const { space = /(fsaverage\d?|fsLR|fsnative)/.exec(input)?.[1], den } = entitiesIn(input);
  if (/^fsaverage\d$/.test(space ?? ''))
    return { space: 'fsaverage', den: `${Math.round(vertices / 1000)}k` };
  return { ...(space && space !== 'fsnative' && { space }), ...(den && { den }) };
}

/** The fewest digits that give the stored number back. */
function shortest(value: number, isDouble: boolean): number | undefined {
  if (!Number.isFinite(value)) return undefined;
  const digits = isDouble
    ? undefined
    : [6, 7, 8].find((count) => Math.fround(Number(value.toPrecision(count))) === value);
  return isDouble ? value : Number(value.toPrecision(digits ?? 9));
}

function tableOf(columns: [string, ArrayLike<number>][], isDouble: boolean): Content['table'] {
  const rows = Array.from({ length: columns[0]?.[1].length ?? 0 }, (_, row) =>
    columns.map(([, values]) => shortest(values[row] ?? NaN, isDouble)),
  );
  return { tsv: { header: columns.map(([name]) => name), rows } satisfies Tsv, text: undefined };
}

function volumeParts(idd: IddContent, entities: Entities, suffix: string, known: Metadata): Part[] {
  const { volume } = idd;
  if (!volume) return [];
  const placed = { ...pickEntities(entitiesIn(volume.input), ['space', 'res']), ...entities };
  const content = {
    conversion: { from: 'idd-volume' },
    header: iddVolume('', idd).header,
    known: { ...known, ...(volume.masked && { SkullStripped: true }) },
  } as const;
  const mask: Part = {
    role: 'mask',
    entities: { ...placed, desc: MASK_DESC },
    ending: 'mask.nii.gz',
    content: {
      conversion: { from: 'idd-mask' },
      header: iddMask(idd).header,
      known: { Description: 'The voxels that the Image Data Dictionary stored.' },
    },
    digest: sha256Of(Buffer.concat([iddMask(idd).start, bytesOf(volume.offsets)])),
  };
  return [
    { role: 'data', entities: placed, ending: `${suffix}.nii.gz`, content },
    ...(volume.masked ? [mask] : []),
  ];
}

function surfaceParts(idd: IddContent, entities: Entities, suffix: string, known: Metadata): Part[] {
  // A space in the dictionary's own name is its volume's, where it has one.
  const run = pickEntities(entities, [...RUN_KEYS, 'desc', ...(idd.volume ? [] : ['space', 'den'])]);
  const atlasOf = ({ parcels }: IddSurface): string =>
    entities.atlas ??
    (cleanLabel(withoutExtension(parcels?.input ?? '').replace(/^[lr]h\./, '')) || 'unknown');
  const parts = idd.surfaces.map((surface): Part => {
    const { hemisphere, vertices, parcels } = surface;
    const content = { conversion: { from: 'idd-surface', hemisphere, name: suffix }, vertices } as const;
    const placed = { ...spaceOf(surface), ...run, hemi: hemisphere };
    if (!parcels)
      return {
        role: 'data',
        entities: placed,
        ending: suffix + (idd.frames > 1 ? '.func.gii' : '.shape.gii'),
        content: { ...content, known },
      };
    const table = parcelTable(parcels.names);
    return {
      role: 'other',
      entities: { ...pickEntities(placed, ['sub', 'ses', 'hemi', 'space', 'den']), atlas: atlasOf(surface) },
      ending: 'dseg.label.gii',
      content: {
        ...content,
        embeddedLabels: { values: [...table.keys()], table },
        known: { Description: 'The parcels over which the values were averaged.' },
      },
      digest: sha256Of(Buffer.concat([Buffer.from(parcels.names.join()), bytesOf(parcels.keys)])),
    };
  });
  const parcellated = idd.surfaces.filter(({ parcels }) => parcels);
  const names = parcellated.flatMap(({ parcels }) => parcels?.names ?? []);
  const sided = parcellated.flatMap(({ parcels, hemisphere }) =>
    (parcels?.names ?? []).map((name) => `${hemisphere.toLowerCase()}h_${name}`),
  );
  const columns = (unique(names).length === names.length ? names : sided).map(
    (name, at): [string, Float64Array] => [name, idd.parcelRows[at] ?? new Float64Array()],
  );
  const [first] = parcellated;
  if (!first) return parts;
  const ending = idd.frames > 1 ? 'timeseries.tsv' : 'stats.tsv';
  const content = { table: tableOf(columns, idd.isDouble), known, vertices: first.vertices };
  return [
    ...parts,
    { role: 'data', entities: { ...spaceOf(first), ...run, atlas: atlasOf(first) }, ending, content },
  ];
}

export function partsOf(idd: IddContent, given: Entities, suffix: string): Part[] {
  const seconds = idd.run?.attributes.TR;
  const timing: Metadata = typeof seconds === 'number' ? { RepetitionTime: seconds } : {};
  const known = { ...timing, ...(idd.denoising && { Denoising: idd.denoising }) };
  const entities = { ...(idd.denoising && { desc: 'denoised' }), ...given };
  const table = idd.run?.confounds[0] && tableOf(idd.run.confounds, true);
  const confounds: Part = {
    role: 'other',
    entities: { ...pickEntities(entities, RUN_KEYS), desc: 'confounds' },
    ending: 'timeseries.tsv',
    content: { table, known: timing },
    digest: sha256Of(JSON.stringify(table ?? null)),
  };
  return [
    ...volumeParts(idd, entities, suffix, known),
    ...surfaceParts(idd, entities, suffix, known),
    ...(table ? [confounds] : []),
  ];
}
