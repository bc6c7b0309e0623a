import { FormatError } from '../../findings/finding.js';
import { ByteReader } from '../bytes/byte-reader.js';
import { readContent } from '../bytes/file-bytes.js';
import type { Format } from '../format.js';
import { openFile, readStart, type OpenFile } from '../nifti/file.js';
import { toNifti } from '../nifti/format.js';
import { studyVoxels } from '../nifti/study.js';
import { inNativeOrder, voxelBytes } from '../nifti/voxels.js';
import { newNifti, type NiftiStream } from '../nifti/write.js';

const DATA_OFFSET = 284;
const TYPES: Record<number, string> = { 0: 'uint8', 1: 'int32', 3: 'float32', 4: 'int16', 10: 'uint16' };

/** How FreeSurfer places a volume, in an MGH header and in a surface's footer. */
export interface VolumeGeometry {
  shape: number[];
  spacing: number[];
  /** The direction of each axis in turn, in RAS. */
  cosines: number[];
  centre: number[];
}

export function affineOf({ shape, spacing, cosines, centre }: VolumeGeometry): number[] {
  return [0, 1, 2].flatMap((row) => {
    const steps = [0, 1, 2].map((axis) => (cosines[3 * axis + row] ?? 0) * (spacing[axis] ?? 0));
    return [
      ...steps,
      steps.reduce((origin, step, axis) => origin - (step * (shape[axis] ?? 0)) / 2, centre[row] ?? 0),
    ];
  });
}

/** An MGH or MGZ volume. Its footer, which holds user names and paths, is left behind. */
async function openMgh(file: OpenFile): Promise<NiftiStream> {
  const reader = new ByteReader(await readStart(file, DATA_OFFSET));
  const [version = 0, width = 0, height = 0, depth = 0, frames = 0, code = -1] = reader.ints(7);
  const typeName = TYPES[code];
  // The bytes above the lowest say what the volume is meant for.
  if ((version & 0xff) !== 1 || !typeName) throw new FormatError('It is not an MGH volume of a known type.');
  if (reader.int(2) <= 0) throw new FormatError('It does not state its orientation.');
  const [spacing = [], cosines = [], centre = []] = [3, 9, 3].map((count) => [...reader.floats(count)]);
  const shape = [width, height, depth, ...(frames === 1 ? [] : [frames])];
  const image: NiftiStream = newNifti(
    { shape, affine: affineOf({ shape, spacing, cosines, centre }) },
    typeName,
    () => {
      const stored = voxelBytes(readContent(file.path, file.ends), {
        ...image.header,
        dataOffset: DATA_OFFSET,
      });
      return inNativeOrder(stored, image.header.type.bytes, false);
    },
  );
  return image;
}

export const mgh: Format = {
  named: { word: 'mgh', extension: '.nii.gz' },
  async read(file, { read }) {
    const { header, content } = await openMgh(file);
    // Only its end shows whether it is whole, because a footer of any length follows the voxels.
    const study = await studyVoxels(content, header, read === 'voxels' ? read : 'stream');
    return { conversion: { from: 'mgh' }, header, ...study };
  },
  converters: [toNifti('mgh', {}, async (_, source, data) => openMgh(await openFile(data ?? source)))],
};
