import { z } from 'zod';
import { LIMITS } from '../support/limits.js';
import { readWhole } from './bytes/file-bytes.js';
import { parseAnnotation } from './freesurfer/annotation.js';
import { openMgh } from './freesurfer/mgh.js';
import { parseSurface, parseVertexValues, transformPoints } from './freesurfer/surface.js';
import { writeGifti, type GiftiArray } from './surfaces/write.js';
import type { Chunks } from './bytes/gzip.js';
import { iddMask, iddSurface, iddVolume } from './idd/images.js';
import { readIdd } from './idd/reader.js';
import { openFile } from './nifti/file.js';
import { openAsStream, repairNifti, REPAIRS } from './nifti/repair.js';
import { newNifti, type NiftiStream } from './nifti/write.js';
import { fillMask, parseOctreeMask } from './octree-mask.js';

const matrix = z.array(z.number()).length(12);
const hemisphere = z.enum(['L', 'R']);
const toNifti = { repairs: z.array(z.enum(REPAIRS)).optional(), seconds: z.number().positive().optional() };

/** Everything that a conversion needs beside its source. The plan decides it, so that applying decides nothing. */
export const conversionSchema = z.discriminatedUnion('from', [
  z.strictObject({ from: z.enum(['nifti', 'mgh', 'idd-volume', 'idd-mask']), ...toNifti }),
  z.strictObject({ from: z.literal('octree'), affine: matrix, ...toNifti }),
  z.strictObject({ from: z.literal('surface'), hemisphere, name: z.string(), transform: matrix.optional() }),
  z.strictObject({ from: z.enum(['curv', 'annot', 'idd-surface']), hemisphere, name: z.string() }),
]);

export type Conversion = z.infer<typeof conversionSchema>;
type ToGifti = Extract<Conversion, { name: string }>;

const SURFACE_KINDS: Record<string, GiftiArray['metadata']> = {
  white: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'GrayWhite' },
  smoothwm: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'GrayWhite' },
  pial: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'Pial' },
  midthickness: { GeometricType: 'Anatomical', AnatomicalStructureSecondary: 'MidThickness' },
  inflated: { GeometricType: 'Inflated' },
  sphere: { GeometricType: 'Spherical' },
  flat: { GeometricType: 'Flat' },
};

/** Only such a surface has a place in the scanner. */
export function isAnatomical(suffix: string): boolean {
  return SURFACE_KINDS[suffix]?.GeometricType === 'Anatomical';
}

async function toGifti(how: ToGifti, source: string): Promise<Chunks> {
  if (how.from === 'idd-surface') return iddSurface(source, await readIdd(source), how.hemisphere);
  const bytes = await readWhole(source, LIMITS.legacyBytes);
  const gifti = (arrays: GiftiArray[], labels?: Parameters<typeof writeGifti>[0]['labels']): Chunks =>
    writeGifti({ hemisphere: how.hemisphere, count: arrays.length, arrays, labels });
  if (how.from === 'surface') {
    const { points, triangles } = parseSurface(bytes);
    return gifti([
      {
        intent: 'POINTSET',
        values: how.transform ? transformPoints(points, how.transform) : points,
        metadata: SURFACE_KINDS[how.name],
      },
      {
        intent: 'TRIANGLE',
        values: triangles,
        metadata: { TopologicalType: how.name === 'flat' ? 'Cut' : 'Closed' },
      },
    ]);
  }
  if (how.from === 'curv')
    return gifti([{ intent: 'SHAPE', values: parseVertexValues(bytes), metadata: { Name: how.name } }]);
  const { keys, keyTable } = parseAnnotation(bytes);
  return gifti([{ intent: 'LABEL', values: keys, metadata: { Name: how.name } }], keyTable);
}

async function openImage(how: Exclude<Conversion, ToGifti>, source: string): Promise<NiftiStream> {
  if (how.from === 'mgh') return openMgh(await openFile(source));
  if (how.from !== 'octree')
    return how.from === 'idd-mask'
      ? iddMask(await readIdd(source))
      : iddVolume(source, await readIdd(source));
  const mask = parseOctreeMask(await readWhole(source, LIMITS.legacyBytes));
  return newNifti({ shape: mask.shape, affine: how.affine }, 'uint8', () => [fillMask(mask)]);
}

/** The converted file's bytes. `data` is where the source's data lie, if not in it: a pair's .img, or what a stub stands for. */
export async function* convert(how: Conversion, source: string, data?: string): AsyncGenerator<Buffer> {
  if ('name' in how) yield* await toGifti(how, data ?? source);
  else
    yield* repairNifti(
      await (how.from === 'nifti' ? openAsStream(source, data) : openImage(how, data ?? source)),
      how,
    );
}
