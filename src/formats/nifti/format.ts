import { z } from 'zod';
import { isNifti } from '../../bids/check-name.js';
import type { Converter, Files, Format } from '../format.js';
import { openFile, openNifti } from './file.js';
import { openAsStream, repairNifti, REPAIRS } from './repair.js';
import { studyFile } from './study-file.js';
import type { NiftiStream } from './write.js';

/** For an image in two files, the extensions of the second by that of the first. */
export const DATA_EXTENSIONS: Record<string, string[]> = {
  '.hdr': ['.img', '.img.gz'],
  '.hdr.gz': ['.img', '.img.gz'],
  '.HEAD': ['.BRIK', '.BRIK.gz'],
};
export const IMAGE_EXTENSIONS = ['.nii.gz', '.nii', ...Object.keys(DATA_EXTENSIONS)];

export const matrixSchema = z.array(z.number()).length(12);

/** A conversion to NIfTI, which any repair may follow. */
export function toNifti<S extends z.ZodRawShape>(
  from: string,
  parameters: S,
  open: (how: z.output<z.ZodObject<S>>, ...files: Files) => Promise<NiftiStream>,
): Converter {
  const repairs = { repairs: z.array(z.enum(REPAIRS)).optional(), seconds: z.number().positive().optional() };
  const opener: Converter['open'] = (how, ...files) => open(z.object(parameters).parse(how), ...files);
  return {
    open: opener,
    schema: z.strictObject({ from: z.literal(from), ...parameters, ...repairs }),
    run: async (how, ...files) => repairNifti(await opener(how, ...files), how),
  };
}

export const nifti: Format = {
  fits: (extension, name) =>
    IMAGE_EXTENSIONS.includes(extension) || (!extension && isNifti(name?.extension ?? '')),
  async read(file, { read, data }) {
    const image = await openNifti(file, data === undefined ? undefined : await openFile(data));
    const { header } = image;
    const attributes = header.description ? { descrip: header.description } : undefined;
    return { header, attributes, ...(await studyFile(image, read)) };
  },
  converters: [toNifti('nifti', {}, (_, source, data) => openAsStream(source, data))],
};
