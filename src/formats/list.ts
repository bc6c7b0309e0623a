import { z } from 'zod';
import { FormatError } from '../findings/finding.js';
import { lookUp } from '../support/collections.js';
import { extensionOf, withoutExtension } from '../support/paths.js';
import { afni } from './afni.js';
import { analyze } from './analyze/format.js';
import type { Ask, Content, Conversion, Converter, Files, Format } from './format.js';
import { annot } from './freesurfer/annotation.js';
import { mgh } from './freesurfer/mgh.js';
import { stats } from './freesurfer/stats.js';
import { curv, surface } from './freesurfer/surface.js';
import { idd } from './idd/format.js';
import type { OpenFile } from './nifti/file.js';
import { DATA_EXTENSIONS, nifti } from './nifti/format.js';
import type { NiftiStream } from './nifti/write.js';
import { octree } from './octree-mask.js';
import { recompress } from './recompress.js';
import { cifti, gifti } from './surfaces/format.js';
import { table } from './tables/format.js';
import { headerless } from './tables/headerless.js';
import { recording } from './text/recording.js';
import { volumeJoiner } from './volumes.js';

/** Of those that fit a file, the first that recognises it reads it. */
export const FORMATS: readonly Format[] = [
  analyze,
  afni,
  nifti,
  gifti,
  cifti,
  table,
  recording,
  headerless,
  mgh,
  surface,
  curv,
  annot,
  stats,
  octree,
  idd,
];

export const CONVERT_WORDS = FORMATS.flatMap(({ named }) => named?.word ?? []);

export function formatNamed(word: string | undefined): Format | undefined {
  return word === undefined ? undefined : FORMATS.find(({ named }) => named?.word === word);
}

export const isContainer = (word: string | undefined): boolean => formatNamed(word)?.named?.extension === '';

export function formatsFor(source: string, { convert, name }: Pick<Ask, 'convert' | 'name'>): Format[] {
  const [named, extension] = [formatNamed(convert), extensionOf(source)];
  return named ? [named] : FORMATS.filter(({ fits }) => fits?.(extension, name));
}

/** The paths at which a format may look for more about a file. */
export function neighboursOf(source: string): string[] {
  return formatsFor(source, {}).flatMap(({ neighbour }) =>
    neighbour ? withoutExtension(source) + neighbour : [],
  );
}

/** The paths at which the voxels of a header may lie. */
export function dataPathsOf(source: string): string[] {
  return (lookUp(DATA_EXTENSIONS, extensionOf(source)) ?? []).map((each) => withoutExtension(source) + each);
}

export async function readFormat(file: OpenFile, ask: Ask): Promise<Content> {
  for (const format of formatsFor(ask.source ?? file.path, ask))
    if ((await format.recognises?.(file)) ?? true) return format.read(file, ask);
  return {};
}

/** An image of any format, as NIfTI. */
function openVolume(how: Conversion, ...files: Files): Promise<NiftiStream> {
  const { open } = converterFor(how);
  if (!open) throw new FormatError(`A conversion from ${how.from} gives no volume.`);
  return open(how, ...files);
}

const CONVERTERS: Converter[] = [
  ...FORMATS.flatMap(({ converters = [] }) => converters),
  volumeJoiner(openVolume),
  recompress,
];

function converterFor(how: Conversion): Converter {
  const converter = CONVERTERS.find(({ schema }) => schema.safeParse(how).success);
  if (!converter) throw new FormatError(`It has no conversion from ${how.from}.`);
  return converter;
}

export const conversionSchema = z.discriminatedUnion(
  'from',
  CONVERTERS.map(({ schema }) => schema) as [z.ZodObject],
) as z.ZodType as z.ZodType<Conversion>;

/** The converted file's bytes. */
export async function* convert(
  how: Conversion,
  [source = '', data, ...more]: readonly string[],
): AsyncGenerator<Buffer> {
  yield* await converterFor(how).run(how, source, data, ...more);
}
