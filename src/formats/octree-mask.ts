import { FormatError } from '../findings/finding.js';
import { NOT_PLACED, readSmall, type Format } from './format.js';
import { matrixSchema, toNifti } from './nifti/format.js';
import { columnOf, newNifti, spacingOf, type Grid } from './nifti/write.js';

/** BRAINS2's mask format: a text header, then an octree. */
interface OctreeMask {
  shape: number[];
  spacing: number[];
  /** The direction of each axis in turn, in LPS. Older files do not state them. */
  directions: number[] | undefined;
  /** Calls back with the corner and width of each cube that is inside. */
  visit: (inside: (corner: number[], width: number) => void) => void;
}

const END = 'IPL_HEADER_END\n';
const [INSIDE, SUBDIVIDED] = [1, 2];
const WIDEST = 1024;

function parseOctreeMask(bytes: Buffer): OctreeMask {
  const end = bytes.subarray(0, 65536).indexOf(END);
  if (end < 0 || !bytes.toString('latin1', 0, 32).startsWith('IPL_HEADER_BEGIN'))
    throw new FormatError('It is not a BRAINS2 mask.');
  const header = bytes.toString('latin1', 0, end);
  const field = (key: string): string | undefined => new RegExp(`^${key}: *(\\S+)`, 'm').exec(header)?.[1];
  const perAxis = (keys: (axis: string) => string[]): number[] =>
    ['X', 'Y', 'Z'].flatMap(keys).map((key) => Number(field(key)));
  const order = field('BYTE_ORDER');
  if (order !== 'LITTLE_ENDIAN' && order !== 'BIG_ENDIAN')
    throw new FormatError('It does not state its byte order.');
  const word = (at: number, width: number): number => {
    if (at + width > bytes.length) throw new FormatError('It is cut short.');
    return order === 'BIG_ENDIAN' ? bytes.readUIntBE(at, width) : bytes.readUIntLE(at, width);
  };
  const [, width = 0, ...rest] = [0, 1, 2, 3, 4, 5].map((at) => word(end + END.length + 4 * at, 4));
  const shape = perAxis((axis) => [`MASK_${axis}_SIZE`]);
  if (
    width > WIDEST ||
    !Number.isInteger(Math.log2(width)) ||
    shape.some((length, axis) => length !== rest[axis] || length > width)
  ) {
    throw new FormatError('Its sizes contradict each other.');
  }
  if (rest[3] !== SUBDIVIDED)
    throw new FormatError('It is all of one colour, which programs read in opposite ways.');

  const visit: OctreeMask['visit'] = (inside) => {
    let position = end + END.length + 24;
    const node = (corner: number[], half: number): void => {
      const colours = word((position += 2) - 2, 2);
      for (let child = 0; child < 8; child++) {
        const [colour, start] = [
          (colours >> (2 * child)) & 3,
          corner.map((low, axis) => low + ((child >> axis) & 1) * half),
        ];
        if (half < 1 || colour > SUBDIVIDED) throw new FormatError('Its tree is not valid.');
        if (colour === INSIDE) inside(start, half);
        if (colour === SUBDIVIDED) node(start, half / 2);
      }
    };
    node([0, 0, 0], width / 2);
    if (position < bytes.length) throw new FormatError('It has bytes after the end of its tree.');
  };
  visit(() => undefined);
  const directions = perAxis((axis) => [0, 1, 2].map((part) => `DIR${axis}${part}`));
  return {
    shape,
    spacing: perAxis((axis) => [`MASK_${axis}_RESOLUTION`]),
    directions: directions.every(Number.isFinite) ? directions : undefined,
    visit,
  };
}

function fillMask({ shape: [width = 0, height = 0, depth = 0], visit }: OctreeMask): Buffer {
  const voxels = Buffer.alloc(width * height * depth);
  visit(([x = 0, y = 0, z = 0], size) => {
    for (let k = z; k < Math.min(z + size, depth); k++) {
      for (let j = y; j < Math.min(y + size, height); j++) {
        if (x < width)
          voxels.fill(1, (k * height + j) * width + x, (k * height + j) * width + Math.min(x + size, width));
      }
    }
  });
  return voxels;
}

/** The mask's own origin is not usable, so it takes an image's place in space, if all else agrees. */
function gridDifference(
  { shape, spacing, directions }: Omit<OctreeMask, 'visit'>,
  grid: Grid,
): string | undefined {
  const steps = spacingOf(grid.affine);
  const differ = (own: number[], other: number[]): boolean =>
    own.some((value, at) => !(Math.abs(value - (other[at] ?? NaN)) < 1e-3));
  const axes = [0, 1, 2].flatMap((axis) =>
    columnOf(grid.affine, axis).map((value, part) => ((part < 2 ? -1 : 1) * value) / (steps[axis] ?? 1)),
  );
  if (differ(shape, grid.shape)) return 'Its size is not that of';
  if (differ(spacing, steps)) return 'Its voxel size is not that of';
  if (!directions) return 'It does not state its axes, so they cannot be compared with those of';
  return differ(directions, axes) ? 'Its axes are not those of' : undefined;
}

export const octree: Format = {
  named: { word: 'octree', extension: '.nii.gz' },
  async read({ path }) {
    const { shape, spacing, directions } = parseOctreeMask(await readSmall(path));
    return { unplaced: { shape, spacing, directions } };
  },
  needsGrid: true,
  place({ unplaced }, grid) {
    if (!unplaced || !grid) return { problem: NOT_PLACED };
    const [difference, { shape, affine, name }] = [gridDifference(unplaced, grid), grid];
    if (difference)
      return {
        problem: {
          code: 'wrong-content',
          message: `${difference} ${name}, so its place in space is not known.`,
        },
      };
    return {
      conversion: { from: 'octree', affine },
      header: newNifti({ shape: shape.slice(0, 3), affine }, 'uint8', () => []).header,
    };
  },
  converters: [
    toNifti('octree', { affine: matrixSchema }, async ({ affine }, source, data) => {
      const mask = parseOctreeMask(await readSmall(data ?? source));
      return newNifti({ shape: mask.shape, affine }, 'uint8', () => [fillMask(mask)]);
    }),
  ],
};
