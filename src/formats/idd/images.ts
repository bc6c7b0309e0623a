import { FormatError } from '../../findings/finding.js';
import { writeGifti, type GiftiArray, type Hemisphere } from '../surfaces/write.js';
import type { Chunks } from '../bytes/gzip.js';
import type { LabelTable } from '../tables/labels/label-table.js';
import { bytesOf, newNifti, type NiftiStream } from '../nifti/write.js';
import { readFrames } from './reader.js';
import type { Idd, IddVolume } from './types.js';

const voxelCount = ({ shape }: IddVolume): number => shape.reduce((product, length) => product * length, 1);

function present<T>(part: T | undefined): T {
  if (part === undefined) throw new FormatError('It does not hold that part.');
  return part;
}

export function iddVolume(file: string, idd: Idd): NiftiStream {
  const volume = present(idd.volume);
  const shape = [...volume.shape, ...(idd.frames > 1 ? [idd.frames] : [])];
  return newNifti({ shape, affine: volume.affine }, idd.isDouble ? 'float64' : 'float32', async function* () {
    for await (const frame of readFrames(file, idd, {
      firstRow: volume.firstRow,
      places: volume.offsets,
      size: voxelCount(volume),
    })) {
      yield bytesOf(idd.isDouble ? frame : new Float32Array(frame));
    }
  });
}

export function iddMask(idd: Idd): NiftiStream {
  const volume = present(idd.volume);
  return newNifti(volume, 'uint8', () => {
    const voxels = Buffer.alloc(voxelCount(volume));
    for (const offset of volume.offsets) voxels[offset] = 1;
    return [voxels];
  });
}

export function parcelTable(names: readonly string[]): LabelTable {
  return new Map(['unknown', ...names].map((name, key) => [key, { name }]));
}

/** A hemisphere's dense values, or for parcellated data its parcellation. */
export function iddSurface(file: string, idd: Idd, hemisphere: Hemisphere): Chunks {
  const { firstRow, vertexOf, vertices, parcels } = present(
    idd.surfaces.find((surface) => surface.hemisphere === hemisphere),
  );
  if (parcels)
    return writeGifti({
      hemisphere,
      count: 1,
      arrays: [{ intent: 'LABEL', values: parcels.keys }],
      labels: parcelTable(parcels.names),
    });
  async function* arrays(): AsyncGenerator<GiftiArray> {
    for await (const frame of readFrames(file, idd, {
      firstRow,
      places: present(vertexOf),
      size: vertices,
    })) {
      yield { intent: idd.frames > 1 ? 'TIME_SERIES' : 'SHAPE', values: new Float32Array(frame) };
    }
  }
  return writeGifti({ hemisphere, count: idd.frames, arrays: arrays() });
}
