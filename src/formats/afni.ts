import { FormatError } from '../findings/finding.js';
import { LIMITS } from '../support/limits.js';
import { readContent } from './bytes/file-bytes.js';
import { readSmall, type Format } from './format.js';
import { checkWhole, openFile } from './nifti/file.js';
import { toNifti } from './nifti/format.js';
import type { NiftiHeader } from './nifti/header.js';
import { stackBricks, type Brick } from './nifti/stack.js';
import { studyVoxels } from './nifti/study.js';
import { newNifti, type NiftiStream } from './nifti/write.js';

const TYPES = ['uint8', 'int16', 'int32', 'float32', 'float64'];
/** By the third of TAXIS_NUMS. */
const SECONDS: Record<number, number> = { 77001: 0.001, 77002: 1 };
const ATTRIBUTE = /type\s*=\s*(string|float|integer)-attribute\s+name\s*=\s*(\S+)\s+count\s*=\s*(\d+)\s*/g;

interface Attributes {
  numbers: Map<string, number[]>;
  texts: Map<string, string>;
}

function parseHead(text: string): Attributes {
  const { numbers, texts }: Attributes = { numbers: new Map(), texts: new Map() };
  const next = new RegExp(ATTRIBUTE);
  for (let found = next.exec(text); found; found = next.exec(text)) {
    const [, type, name = '', count] = found;
    const start = next.lastIndex;
    if (type === 'string') {
      // A text, such as the history, may itself look like an attribute.
      next.lastIndex = start + 1 + Number(count);
      texts.set(name, text.slice(start + 1, next.lastIndex).replace(/~$/, ''));
      continue;
    }
    const end = text.indexOf('type', start);
    const values = (text.slice(start, end < 0 ? undefined : end).match(/\S+/g) ?? []).map(Number);
    if (values.length !== Number(count)) throw new FormatError(`Its attribute ${name} is damaged.`);
    numbers.set(name, values);
  }
  return { numbers, texts };
}

/** AFNI counts towards the left and the back. Older files state only the direction and step of each axis. */
function affineOf({ numbers }: Attributes): number[] {
  const [codes, origin, steps] = ['ORIENT_SPECIFIC', 'ORIGIN', 'DELTA'].map((name) => numbers.get(name));
  const cardinal = [0, 1, 2].flatMap((row) => {
    const axis = codes?.findIndex((code) => code >> 1 === row) ?? -1;
    return [...[0, 1, 2].map((each) => (each === axis ? (steps?.[axis] ?? NaN) : 0)), origin?.[axis] ?? NaN];
  });
  return (numbers.get('IJK_TO_DICOM_REAL') ?? cardinal).map((value, at) => (at < 8 ? -value : value) + 0);
}

/** Reads a file once from its start, and gives it out in portions. */
function inPortions(
  open: () => AsyncIterable<Buffer>,
): (bytes: number, isFirst: boolean, isLast: boolean) => AsyncGenerator<Buffer> {
  let [chunks, rest]: [AsyncIterator<Buffer> | undefined, Buffer] = [undefined, Buffer.alloc(0)];
  return async function* (bytes, isFirst, isLast) {
    if (isFirst) [chunks, rest] = [open()[Symbol.asyncIterator](), Buffer.alloc(0)];
    // The last reads to the end, where gzip checks its CRC.
    for (let left = isLast ? Infinity : bytes; left > 0;) {
      const next = rest.length > 0 ? { value: rest, done: false as const } : await chunks?.next();
      if (!next || next.done) return;
      const piece = next.value.subarray(0, left);
      [rest, left] = [next.value.subarray(piece.length), left - piece.length];
      yield piece;
    }
  };
}

async function openBrik(head: string, brik: string | undefined): Promise<NiftiStream & { space: string }> {
  const attributes = parseHead(
    (await readSmall(head, LIMITS.sidecarBytes)).toString('latin1').replaceAll('\r\n', '\n'),
  );
  const { numbers, texts } = attributes;
  const [shape, count] = [numbers.get('DATASET_DIMENSIONS')?.slice(0, 3), numbers.get('DATASET_RANK')?.[1]];
  if (shape?.length !== 3 || !count || count >= 2 ** 15) throw new FormatError('It is not an AFNI header.');
  if (brik === undefined) throw new FormatError('It is a header whose .BRIK or .BRIK.gz is missing.');
  const order = texts.get('BYTEORDER_STRING');
  if (order !== 'LSB_FIRST' && order !== 'MSB_FIRST')
    throw new FormatError('It does not state its byte order.');
  const [data, grid] = [await openFile(brik), { shape, affine: affineOf(attributes) }];
  const portion = inPortions(async function* () {
    yield* readContent(data.path, data.ends);
  });
  const bricks = Array.from({ length: count }, (_, at): Brick => {
    const codes = numbers.get('BRICK_TYPES') ?? [1];
    const type = TYPES[codes[at] ?? codes.at(-1) ?? -1];
    if (!type) throw new FormatError('Its voxels are complex numbers or colours.');
    const header: NiftiHeader = {
      ...newNifti(grid, type, () => []).header,
      dataOffset: 0,
      littleEndian: order === 'LSB_FIRST',
      slope: numbers.get('BRICK_FLOAT_FACS')?.[at] || 1,
    };
    return { header, content: () => portion(header.dataBytes, at === 0, at === count - 1) };
  });
  const dataBytes = bricks.reduce((bytes, { header }) => bytes + header.dataBytes, 0);
  if (bricks[0]) await checkWhole({ header: { ...bricks[0].header, dataBytes }, data });
  const seconds =
    (numbers.get('TAXIS_FLOATS')?.[1] ?? 0) * (SECONDS[numbers.get('TAXIS_NUMS')?.[2] ?? 0] ?? 0);
  const isAligned = (numbers.get('SCENE_DATA')?.[0] ?? 0) > 0;
  return { ...stackBricks(grid, bricks, { seconds, isAligned }), space: texts.get('TEMPLATE_SPACE') ?? '' };
}

/** AFNI's text header with the file of its voxels. The history in it holds user names and paths, and is left behind. */
export const afni: Format = {
  fits: (extension) => extension === '.HEAD',
  async read({ path }, { read, data }) {
    const { header, content, space } = await openBrik(path, data);
    const study = await studyVoxels(content, header, read);
    return { conversion: { from: 'afni' }, header, ...study, ...(space && { attributes: { space } }) };
  },
  converters: [toNifti('afni', {}, (_, source, data) => openBrik(source, data))],
};
