import { endianness } from 'node:os';
import { deflateSync } from 'node:zlib';
import type { LabelTable } from '../tables/labels/label-table.js';
import { bytesOf } from '../nifti/write.js';

export type Hemisphere = 'L' | 'R';
type Fields = Record<string, string | undefined>;

export interface GiftiArray {
  intent: 'POINTSET' | 'TRIANGLE' | 'SHAPE' | 'TIME_SERIES' | 'LABEL';
  values: Float32Array | Int32Array;
  metadata?: Fields;
}

interface Gifti {
  hemisphere: Hemisphere;
  count: number;
  arrays: AsyncIterable<GiftiArray> | GiftiArray[];
  labels?: LabelTable;
}

const escape = (text: string): string =>
  text.replace(/\p{Cc}/gu, ' ').replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function metadata(fields: Fields): string {
  const entries = Object.entries(fields).map(([name, value]) =>
    value === undefined ? '' : `<MD><Name>${name}</Name><Value>${escape(value)}</Value></MD>`,
  );
  return `<MetaData>${entries.join('')}</MetaData>\n`;
}

function labelTable(labels: LabelTable): string {
  const entries = [...labels].map(([key, { name, color = '#808080' }]) => {
    const channels = ['Red', 'Green', 'Blue'].map(
      (channel, at) => `${channel}="${(parseInt(color.slice(1 + 2 * at, 3 + 2 * at), 16) / 255).toFixed(6)}"`,
    );
    return `<Label Key="${key}" ${channels.join(' ')} Alpha="${key === 0 ? 0 : 1}">${escape(name)}</Label>\n`;
  });
  return `<LabelTable>\n${entries.join('')}</LabelTable>\n`;
}

// Workbench ignores this matrix, so the points themselves are already where they belong.
const IDENTITY = `<CoordinateSystemTransformMatrix><DataSpace>NIFTI_XFORM_UNKNOWN</DataSpace><TransformedSpace>NIFTI_XFORM_UNKNOWN</TransformedSpace>
<MatrixData>1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</MatrixData></CoordinateSystemTransformMatrix>\n`;

function dataArray({ intent, values, metadata: own }: GiftiArray, structure: Fields): string {
  const isMesh = intent === 'POINTSET' || intent === 'TRIANGLE';
  const attributes = [
    `Intent="NIFTI_INTENT_${intent}" DataType="NIFTI_TYPE_${intent === 'TRIANGLE' || intent === 'LABEL' ? 'INT32' : 'FLOAT32'}" ArrayIndexingOrder="RowMajorOrder"`,
    isMesh
      ? `Dimensionality="2" Dim0="${values.length / 3}" Dim1="3"`
      : `Dimensionality="1" Dim0="${values.length}"`,
    `Encoding="GZipBase64Binary" Endian="${endianness() === 'LE' ? 'Little' : 'Big'}Endian" ExternalFileName="" ExternalFileOffset=""`,
  ];
  // Workbench looks for a surface's side here, and for any other file's at the top.
  const head = intent === 'POINTSET' ? metadata({ ...structure, ...own }) + IDENTITY : metadata(own ?? {});
  // Despite its name, this encoding is zlib and not gzip.
  return `<DataArray ${attributes.join(' ')}>\n${head}<Data>${deflateSync(bytesOf(values)).toString('base64')}</Data>\n</DataArray>\n`;
}

export async function* writeGifti({
  hemisphere,
  count,
  arrays,
  labels = new Map(),
}: Gifti): AsyncGenerator<Buffer> {
  const structure = { AnatomicalStructurePrimary: hemisphere === 'L' ? 'CortexLeft' : 'CortexRight' };
  yield Buffer.from(
    `<?xml version="1.0" encoding="UTF-8"?>\n<GIFTI Version="1.0" NumberOfDataArrays="${count}">\n${metadata(structure)}${labelTable(labels)}`,
  );
  for await (const array of arrays) yield Buffer.from(dataArray(array, structure));
  yield Buffer.from('</GIFTI>\n');
}
