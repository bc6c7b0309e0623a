import { z } from 'zod';
import type { Converter, Format } from '../format.js';
import { checkWhole, openFile, openNifti } from './file.js';
import { openAsStream, repairNifti, REPAIRS } from './repair.js';
import { voxelsOf } from './voxel-cache.js';
import type { NiftiStream } from './write.js';

export const IMAGE_EXTENSIONS = ['.nii.gz', '.nii', '.hdr', '.hdr.gz'];

export const matrixSchema = z.array(z.number()).length(12);

/** A conversion to NIfTI, which any repair may follow. */
export function toNifti<S extends z.ZodRawShape>(
  from: string,
  parameters: S,
  open: (how: z.output<z.ZodObject<S>>, source: string, data: string | undefined) => Promise<NiftiStream>,
): Converter {
  const repairs = { repairs: z.array(z.enum(REPAIRS)).optional(), seconds: z.number().positive().optional() };
  return {
    schema: z.strictObject({ from: z.literal(from), ...parameters, ...repairs }),
    run: async (how, ...files) => repairNifti(await open(z.object(parameters).parse(how), ...files), how),
  };
}

export const nifti: Format = {
  fits: (extension) => IMAGE_EXTENSIONS.includes(extension),
  async read(file, { read, data }) {
    const image = await openNifti(file, data === undefined ? undefined : await openFile(data));
    const { header } = image;
    if (read === 'voxels') return { header, voxels: await voxelsOf(image) };
    await checkWhole(image, read === 'stream');
    return { header };
  },
  converters: [toNifti('nifti', {}, (_, source, data) => openAsStream(source, data))],
};
