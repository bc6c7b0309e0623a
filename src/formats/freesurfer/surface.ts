import { FormatError } from '../../findings/finding.js';
import { ByteReader } from '../bytes/byte-reader.js';
import { NOT_PLACED, readSmall, type Content, type Format } from '../format.js';
import { matrixSchema } from '../nifti/format.js';
import { columnOf, spacingOf, type Grid } from '../nifti/write.js';
import { sideOf, toGifti } from '../surfaces/format.js';
import type { GiftiArray } from '../surfaces/write.js';
import { affineOf } from './mgh.js';

interface Surface {
  points: Float32Array;
  triangles: Int32Array;
  /** Absent without a footer. */
  placement: Content['placement'];
}

const [TRIANGLES, VALUES] = [-2, -1];

function parseFooter(reader: ByteReader): Surface['placement'] {
  const [TAG_REAL_RAS, TAG_GEOMETRY] = [2, 20];
  let tag = reader.remaining >= 4 ? reader.int() : undefined;
  if (tag === TAG_REAL_RAS && reader.remaining >= 4) {
    if (reader.int() === 1) return 'as-is';
    tag = reader.remaining >= 4 ? reader.int() : undefined;
  }
  if (tag !== TAG_GEOMETRY) return undefined;
  const text = reader.take(Math.min(reader.remaining, 8192)).toString('latin1');
  const numbers = (key: string, count = 3): number[] => {
    const values =
      new RegExp(`^${key}\\s*=([^#\\n]*)[#\\n]`, 'm').exec(text)?.[1]?.trim().split(/\s+/).map(Number) ?? [];
    if (values.length !== count || !values.every(Number.isFinite))
      throw new FormatError(`Its footer has no valid ${key}.`);
    return values;
  };
  if (numbers('valid', 1)[0] === 0) return 'as-is';
  const shape = numbers('volume');
  const affine = affineOf({
    shape,
    spacing: numbers('voxelsize'),
    cosines: ['xras', 'yras', 'zras'].flatMap((key) => numbers(key)),
    centre: numbers('cras'),
  });
  if (spacingOf(affine).includes(0)) throw new FormatError('Its footer has no valid voxel size.');
  return { shape, affine };
}

function parseSurface(bytes: Buffer): Surface {
  const reader = new ByteReader(bytes);
  if (reader.int(3) !== TRIANGLES) throw new FormatError('It is not a FreeSurfer surface of triangles.');
  reader.take(bytes.subarray(3, 4096).indexOf('\n\n') + 2);
  const [vertices = 0, faces = 0] = reader.ints(2);
  const [points, triangles] = [reader.floats(vertices * 3), reader.ints(faces * 3)];
  if (
    faces === 0 ||
    !points.every(Number.isFinite) ||
    triangles.some((vertex) => vertex < 0 || vertex >= vertices)
  ) {
    throw new FormatError('Its points or triangles are not valid.');
  }
  return { points, triangles, placement: parseFooter(reader) };
}

/** The matrix from a surface's coordinates, which take the volume to be centred and LIA, to the scanner's. */
function scannerTransform({ shape, affine }: Grid): number[] {
  const spacing = spacingOf(affine);
  const [i = [], j = [], k = []] = [0, 1, 2].map((axis) =>
    columnOf(affine, axis).map((value) => value / (spacing[axis] ?? 1)),
  );
  return [0, 1, 2].flatMap((row) => {
    const centre = [0, 1, 2].reduce(
      (total, axis) => total + ((affine[4 * row + axis] ?? 0) * (shape[axis] ?? 0)) / 2,
      affine[4 * row + 3] ?? 0,
    );
    return [-(i[row] ?? 0), k[row] ?? 0, -(j[row] ?? 0), centre].map((value) => value + 0);
  });
}

function transformPoints(points: Float32Array, matrix: readonly number[]): Float32Array {
  return points.map((_, at) => {
    const [first, row] = [at - (at % 3), 4 * (at % 3)];
    return [0, 1, 2].reduce(
      (total, axis) => total + (matrix[row + axis] ?? 0) * (points[first + axis] ?? 0),
      matrix[row + 3] ?? 0,
    );
  });
}

/** One value for each vertex: the "curv" format of thickness, area and the like. */
function parseVertexValues(bytes: Buffer): Float32Array {
  const reader = new ByteReader(bytes);
  const first = reader.int(3);
  if (first === VALUES) {
    const [vertices = 0, , perVertex] = reader.ints(3);
    if (perVertex === 1 && vertices > 0) return reader.floats(vertices);
  } else if (first > 0 && bytes.length === 6 + 2 * first) {
    // The old form has no signature, so only its exact size tells it.
    return Float32Array.from({ length: first }, (_, vertex) => bytes.readInt16BE(6 + 2 * vertex) / 100);
  }
  throw new FormatError("It does not hold FreeSurfer's one value for each vertex.");
}

const KINDS: Record<string, GiftiArray['metadata']> = {
  white: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'GrayWhite' },
  smoothwm: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'GrayWhite' },
  pial: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'Pial' },
  midthickness: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'MidThickness' },
  inflated: { GeometricType: 'Inflated' },
  sphere: { GeometricType: 'Spherical' },
  flat: { GeometricType: 'Flat' },
};

export const surface: Format = {
  named: { word: 'surface', extension: '.surf.gii' },
  async read({ path }, ask) {
    const { points, placement } = parseSurface(await readSmall(path));
    return { conversion: { from: 'surface', ...sideOf(ask) }, placement, vertices: points.length / 3 };
  },
  place({ conversion, placement }, grid, suffix) {
    // Only an anatomical surface has a place in the scanner.
    if (!conversion || placement === 'as-is' || KINDS[suffix]?.GeometricType !== 'Anatomical') return {};
    const volume = placement ?? grid;
    return volume
      ? { conversion: { ...conversion, transform: scannerTransform(volume) } }
      : { problem: NOT_PLACED };
  },
  converters: [
    toGifti('surface', { transform: matrixSchema.optional() }, (bytes, { name, transform }) => {
      const { points, triangles } = parseSurface(bytes);
      const topology = { TopologicalType: name === 'flat' ? 'Cut' : 'Closed' };
      return {
        arrays: [
          {
            intent: 'POINTSET',
            values: transform ? transformPoints(points, transform) : points,
            metadata: KINDS[name],
          },
          { intent: 'TRIANGLE', values: triangles, metadata: topology },
        ],
      };
    }),
  ],
};

export const curv: Format = {
  named: { word: 'curv', extension: '.shape.gii' },
  read: async ({ path }, ask) => ({
    conversion: { from: 'curv', ...sideOf(ask) },
    vertices: parseVertexValues(await readSmall(path)).length,
  }),
  converters: [
    toGifti('curv', {}, (bytes, { name }) => ({
      arrays: [{ intent: 'SHAPE', values: parseVertexValues(bytes), metadata: { Name: name } }],
    })),
  ],
};
