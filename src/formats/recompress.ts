import { z } from 'zod';
import { readChunks } from './bytes/file-bytes.js';
import { deflate, inflate } from './bytes/gzip.js';
import { converter } from './format.js';

/** Compresses the same content anew, without the name that gzip had stored. */
export const recompress = converter(z.strictObject({ from: z.literal('gzip') }), (_, source) =>
  Promise.resolve(deflate(inflate(readChunks(source)))),
);
