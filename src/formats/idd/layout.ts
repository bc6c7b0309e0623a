import { Dataset, Group, type File } from 'h5wasm/node';
import type { Json, Metadata } from '../../bids/metadata.js';
import { FormatError } from '../../findings/finding.js';
import { sortedBy } from '../../support/collections.js';
import type { Idd, IddSurface, IddVolume } from './types.js';

/** Far more than any brain has, and few enough to allocate. */
const MOST_PLACES = 2 ** 27;
const MOST_FRAMES = 2 ** 15 - 1;

/** H5T_FLOAT */
const FLOAT_CLASS = 1;

function check(holds: boolean, what: string): asserts holds {
  if (!holds) throw new FormatError(`It is not a whole Image Data Dictionary: ${what}.`);
}

const attribute = (node: Dataset | Group, name: string): Json | undefined =>
  node.attrs[name]?.json_value ?? undefined;
const numbersIn = (node: Dataset | Group, name: string): number[] =>
  [attribute(node, name) ?? []].flat(2).map(Number);

/** Only the name: the folders may hold a user's. */
function inputName(node: Dataset | Group, name: string): string {
  const path = attribute(node, name);
  return typeof path === 'string' ? (path.split(/[\\/]/).at(-1) ?? '') : '';
}

function valuesOf(node: unknown, name: string): Float64Array {
  check(node instanceof Dataset, `${name} is missing`);
  const count = (node.shape ?? []).reduce((product, length) => product * length, 1);
  check(count <= MOST_PLACES, `${name} is too large`);
  return count === 0
    ? new Float64Array(0)
    : Float64Array.from(
        [node.value]
          .flat()
          .flatMap((value) => (ArrayBuffer.isView(value) ? Array.from(value as ArrayLike<number>) : [value])),
        Number,
      );
}

function indices(values: Float64Array, below: number, name: string): Int32Array {
  check(
    values.every((value) => Number.isInteger(value) && value >= 0 && value < below),
    `${name} points outside the image`,
  );
  return Int32Array.from(values);
}

function rowsOf(file: File, source: string, rows: number): { firstRow: number; count: number } {
  const owned = indices(
    valuesOf(file.get(`${source}_data_inds`), `${source}_data_inds`),
    rows,
    `${source}_data_inds`,
  );
  const [firstRow = -1] = owned;
  check(
    firstRow >= 0 && owned.every((row, at) => row === firstRow + at),
    `the rows of ${source} are not one run`,
  );
  return { firstRow, count: owned.length };
}

function readVolume(file: File, rows: number): IddVolume | undefined {
  const ids = file.get('ids/nifti_ids');
  if (!ids) return undefined;
  if (!(ids instanceof Dataset))
    throw new FormatError('It holds a parcellated volume, which is not supported.');
  const [width = 0, height = 0, depth = 0] = numbersIn(ids, 'nifti_shape');
  const { firstRow, count } = rowsOf(file, 'nifti', rows);
  const all = valuesOf(ids, 'nifti_ids');
  check(all.length === 3 * count && width * height * depth <= MOST_PLACES, 'nifti_ids does not fit the data');
  const [i, j, k] = [width, height, depth].map((length, axis) =>
    indices(all.subarray(axis * count, (axis + 1) * count), length, 'nifti_ids'),
  );
  return {
    firstRow,
    input: inputName(ids, 'nifti_data_path'),
    masked: inputName(ids, 'nifti_inclusion_mask_path') !== '',
    shape: [width, height, depth],
    affine: numbersIn(ids, 'nifti_affine').slice(0, 12),
    offsets: Int32Array.from(
      { length: count },
      (_, row) => (i?.[row] ?? 0) + width * ((j?.[row] ?? 0) + height * (k?.[row] ?? 0)),
    ),
  };
}

function readSurface(file: File, slot: 'lh' | 'rh', rows: number): IddSurface[] {
  const ids = file.get(`ids/${slot}_ids`);
  if (!(ids instanceof Dataset || ids instanceof Group)) return [];
  const [vertices = 0] = numbersIn(ids, `${slot}_gifti_shape`);
  check(
    Number.isInteger(vertices) && vertices > 0 && vertices <= MOST_PLACES,
    `${slot}_gifti_shape is not valid`,
  );
  const { firstRow, count } = rowsOf(file, slot, rows);
  const input = inputName(ids, `${slot}_gii_data_path`);
  // Given fMRIPrep's older names, the writer put the right hemisphere in the left one's place.
  const stated = /(?:hemi-|[._])([LR])(?:_|\.func\.gii$)/.exec(input)?.[1];
  const hemisphere = stated === 'R' || (stated !== 'L' && slot === 'rh') ? 'R' : 'L';
  const common = {
    firstRow,
    input,
    hemisphere,
    vertices,
    masked: inputName(ids, `${slot}_inclusion_mask_path`) !== '',
  } as const;
  if (ids instanceof Dataset) {
    // With a mask, the block still has a row for every vertex, though the lists of them are shortened.
    const vertexOf = common.masked
      ? Int32Array.from({ length: Math.min(vertices, rows + 1) }, (_, at) => at)
      : indices(valuesOf(ids, 'ids'), vertices, `${slot}_ids`);
    check(
      common.masked ? firstRow + vertices <= rows : vertexOf.length === count,
      `${slot}_ids does not fit the data`,
    );
    return [{ ...common, vertexOf }];
  }
  // The group lists its children alphabetically; the rows are in the order of parcel_names.
  const names = [attribute(ids, 'parcel_names') ?? []]
    .flat()
    .map((name) => (typeof name === 'string' ? name : ''));
  check(names.length === count && !names.includes(''), 'parcel_names does not fit the data');
  const keys = new Int32Array(vertices);
  for (const [row, name] of names.entries())
    for (const vertex of indices(valuesOf(ids.get(name), name), vertices, name)) keys[vertex] = row + 1;
  return [{ ...common, parcels: { names, keys, input: inputName(ids, `${slot}_parcellation_path`) } }];
}

function attributesOf(group: Group): Metadata {
  return Object.fromEntries(
    sortedBy(Object.keys(group.attrs), (name) => name).map((name) => [
      name.replace(/^\//, ''),
      attribute(group, name) ?? null,
    ]),
  );
}

function readRun(group: Group, frames: number): Idd['run'] {
  // The other datasets are stacks of these columns.
  const columns = group
    .keys()
    .filter((name) => (group.get(name) as Dataset | null)?.shape?.length === 1)
    .sort();
  const confounds = columns.map((name): [string, number[]] => [name, [...valuesOf(group.get(name), name)]]);
  return {
    attributes: attributesOf(group),
    confounds: confounds.every(([, values]) => values.length === frames) ? confounds : [],
  };
}

/** Deflate, shuffle, Fletcher32, SZIP, N-bit and scale-offset. */
const BUILT_IN_FILTERS = [1, 2, 3, 4, 5, 6];

export function dataOf(file: File): Dataset {
  const data = file.get('data');
  check(data instanceof Dataset && file.get('ids') instanceof Group, 'it lacks /data or /ids');
  const unknown = data.filters.find(({ id }) => !BUILT_IN_FILTERS.includes(id));
  if (unknown)
    throw new FormatError(
      `Its /data needs the HDF5 filter ${unknown.name} (${unknown.id}), which is not built in. h5repack -f GZIP=4 rewrites it.`,
    );
  const { type, size } = data.metadata;
  if (type === FLOAT_CLASS && size === 2)
    throw new FormatError(
      'Its /data is float16, which the HDF5 library here cannot read. Save it as float32.',
    );
  return data;
}

export function readLayout(file: File): Idd {
  const data = dataOf(file);
  const [rows = 0, frames = 1, ...more] = data.shape ?? [];
  check(
    rows > 0 && rows <= MOST_PLACES && frames > 0 && frames <= MOST_FRAMES && more.length === 0,
    '/data has an odd shape',
  );
  const [run, denoising] = [file.get('fmriprep_metadata'), file.get('denoising_info')];
  const kept = denoising instanceof Group ? denoising.get('inclusion_inds') : null;
  const layout = {
    rows,
    frames,
    isDouble: data.dtype !== '<f',
    volume: readVolume(file, rows),
    surfaces: (['lh', 'rh'] as const).flatMap((slot) => readSurface(file, slot, rows)),
    run: run instanceof Group ? readRun(run, frames) : undefined,
    denoising:
      denoising instanceof Group
        ? { ...attributesOf(denoising), inclusion_inds: kept && [...valuesOf(kept, 'inclusion_inds')] }
        : undefined,
  };
  check(layout.volume !== undefined || layout.surfaces.length > 0, 'it has neither a volume nor a surface');
  check(
    new Set(layout.surfaces.map(({ hemisphere }) => hemisphere)).size === layout.surfaces.length,
    'both surfaces are of one hemisphere',
  );
  return layout;
}
