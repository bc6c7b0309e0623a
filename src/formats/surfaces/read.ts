import { unzipSync } from 'node:zlib';
import { shortNumber } from '../../bids/proposed-file.js';
import { FormatError } from '../../findings/finding.js';
import { unique } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import type { Content } from '../format.js';
import { checkWhole, contentOf, openNifti, readStart, type OpenFile } from '../nifti/file.js';
import { summariseVoxels } from '../nifti/study.js';
import type { Label, LabelTable } from '../tables/labels/label-table.js';
import { findAll, parseXml, textOf, type XmlNode } from '../text/xml.js';

const EXTERNAL = 'Its values are in another file, from which a new name would part it.';
const SPARSE = 'NIFTI_INTENT_NODE_INDEX';

function labelTable(document: XmlNode): LabelTable {
  const table = new Map<number, Label>();
  for (const label of findAll(document, 'Label')) {
    const [key, name] = [Number(textOf(label, '@Key') || textOf(label, '@Index')), textOf(label).trim()];
    const channels = ['@Red', '@Green', '@Blue'].map((channel) =>
      Math.round(parseFloat(textOf(label, channel)) * 255),
    );
    if ((table.get(key)?.name ?? name) !== name)
      throw new FormatError(`Its maps give label ${key} different names, which one dseg.tsv cannot hold.`);
    if (name)
      table.set(key, {
        name,
        ...(channels.every((value) => value >= 0 && value < 256) && {
          color: `#${Buffer.from(channels).toString('hex')}`,
        }),
      });
  }
  return table;
}

function arrayValues(array: XmlNode): number[] {
  const [data, encoding] = [textOf(findAll(array, 'Data')[0]), textOf(array, '@Encoding')];
  if (encoding === 'ASCII') return unique(data.trim().split(/\s+/).map(Number));
  if (!encoding.endsWith('Base64Binary')) throw new FormatError(EXTERNAL);
  let bytes = Buffer.from(data, 'base64');
  try {
    if (encoding.startsWith('GZip')) bytes = unzipSync(bytes, { maxOutputLength: LIMITS.legacyBytes });
  } catch (cause) {
    throw new FormatError('Its compressed values are corrupt.', { cause });
  }
  const type = textOf(array, '@DataType');
  if (type.endsWith('UINT8')) return unique(bytes);
  if (!/_(INT|FLOAT)32$/.test(type)) throw new FormatError(`GIFTI does not allow the type "${type}".`);
  const read =
    `read${type.endsWith('FLOAT32') ? 'Float' : 'Int32'}${textOf(array, '@Endian') === 'BigEndian' ? 'BE' : 'LE'}` as const;
  return unique(Array.from({ length: bytes.length >> 2 }, (_, at) => bytes[read](4 * at)));
}

function wholeLabels(values: number[] | undefined, document: XmlNode): Content['embeddedLabels'] {
  if (!values?.every(Number.isInteger)) throw new FormatError('Its labels are not whole numbers.');
  return { values: values.sort((a, b) => a - b), table: labelTable(document) };
}

export function parseGifti(bytes: Buffer): Content {
  const document = parseXml(bytes.toString(), 'GIFTI');
  const all = findAll(document, 'DataArray');
  // A sparse file lists its vertices' numbers first. They are no labels, and do not tell how many there are.
  const arrays = all.filter((array) => textOf(array, '@Intent') !== SPARSE);
  return {
    vertices: (arrays.length === all.length && Number(textOf(arrays[0], '@Dim0'))) || undefined,
    embeddedLabels: wholeLabels(unique(arrays.flatMap(arrayValues)), document),
  };
}

/** Without labels to read, the first array's length is all that is needed, and it is near the start. */
export async function openGifti(file: OpenFile): Promise<Content> {
  if (!file.ends.tail.includes('</GIFTI>')) throw new FormatError('It is not a whole GIFTI file.');
  const start = (await readStart(file, 1 << 16)).toString('latin1');
  if (/\bEncoding=["']ExternalFileBinary/.test(start)) throw new FormatError(EXTERNAL);
  return { vertices: (!start.includes(SPARSE) && Number(/\bDim0="(\d+)"/.exec(start)?.[1])) || undefined };
}

export async function openCifti(file: OpenFile, withLabels: boolean): Promise<Content> {
  const image = await openNifti(file, undefined);
  if (image.header.dataOffset > LIMITS.legacyBytes) throw new FormatError('Its header is too large.');
  await checkWhole(image);
  const start = (await readStart(file, image.header.dataOffset))
    .subarray(0, image.header.dataOffset)
    .toString();
  const document = parseXml(/<CIFTI.*<\/CIFTI>/s.exec(start)?.[0] ?? '', 'CIFTI');
  const vertices = findAll(document, 'BrainModel')
    .map((model) => Number(textOf(model, '@SurfaceNumberOfVertices')))
    .find(Boolean);
  const series = findAll(document, 'MatrixIndicesMap').find((map) => textOf(map, '@SeriesUnit') === 'SECOND');
  const step = Number(textOf(series, '@SeriesStep')) * 10 ** Number(textOf(series, '@SeriesExponent'));
  return {
    vertices,
    seconds: step > 0 ? Number(shortNumber(step)) : undefined,
    embeddedLabels: withLabels
      ? wholeLabels((await summariseVoxels(contentOf(image), image.header)).voxels.values, document)
      : undefined,
  };
}
