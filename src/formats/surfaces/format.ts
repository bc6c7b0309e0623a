import { z } from 'zod';
import { LIMITS } from '../../support/limits.js';
import { readWhole } from '../bytes/file-bytes.js';
import { readSmall, type Ask, type Converter, type Format } from '../format.js';
import type { LabelTable } from '../tables/labels/label-table.js';
import { writeGifti, type GiftiArray } from './write.js';

/** Its XML parser takes long to load, and most archives have no use for it. */
const reader = () => import('./read.js');

/** The parameters of every conversion to GIFTI. */
export const SIDE = { hemisphere: z.enum(['L', 'R']), name: z.string() };

export function sideOf({ name }: Ask): z.output<z.ZodObject<typeof SIDE>> {
  return {
    hemisphere: name?.entities.hemi === 'R' ? 'R' : 'L',
    name: name?.entities.seg ?? name?.suffix ?? '',
  };
}

/** A conversion of a small file to GIFTI. */
export function toGifti<S extends z.ZodRawShape>(
  from: string,
  parameters: S,
  parse: (
    bytes: Buffer,
    how: z.output<z.ZodObject<S>> & { name: string },
  ) => { arrays: GiftiArray[]; labels?: LabelTable },
): Converter {
  return {
    schema: z.strictObject({ from: z.literal(from), ...SIDE, ...parameters }),
    async run(how, source, data) {
      const { hemisphere, name } = z.object(SIDE).parse(how);
      const content = parse(await readSmall(data ?? source), { ...z.object(parameters).parse(how), name });
      return writeGifti({ hemisphere, count: content.arrays.length, ...content });
    },
  };
}

export const gifti: Format = {
  fits: (extension) => extension.endsWith('.gii'),
  read: async (file, { name }) =>
    name?.suffix === 'dseg'
      ? (await reader()).parseGifti(await readWhole(file.path, LIMITS.legacyBytes))
      : (await reader()).openGifti(file),
};

export const cifti: Format = {
  fits: (extension) => extension.endsWith('.nii'),
  read: async (file, { name }) => (await reader()).openCifti(file, name?.suffix === 'dseg'),
};
