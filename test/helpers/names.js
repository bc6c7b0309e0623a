import { gunzipSync } from 'node:zlib';
import { parseNiftiHeader } from '../../src/formats/nifti/header.ts';
import { VOXEL_ARRAYS } from '../../src/formats/nifti/layout.ts';
import { Lab } from './lab.js';

/** A new name with its dataset and folder, but without the IDs and a NIfTI extension; or the file's fate. */
export function shortName(lab, source) {
  if (lab.fateOf(source) !== 'mapped') return lab.fateOf(source);
  return lab
    .targetOf(source)
    .replace(/^derivatives\//, '')
    .replace(/(sub|ses)-[^/_]+[/_]/g, '')
    .replace(/\.nii(\.gz)?$/, '');
}

/** Plans rows of old path, content and expected short name. */
export async function expectNames(rows, beside, request) {
  const lab = await new Lab(Object.fromEntries(rows), beside).plan(request);
  const stated = rows.filter((row) => row[2]);
  expect(Object.fromEntries(stated.map(([source]) => [source, shortName(lab, source)]))).toEqual(
    Object.fromEntries(stated.map(([source, , name]) => [source, name])),
  );
  expect(lab.summary.findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return lab;
}

export function readImage(lab, file) {
  const bytes = gunzipSync(lab.bytes(file));
  const header = parseNiftiHeader(bytes);
  const values = [
    ...new VOXEL_ARRAYS[header.type.name](new Uint8Array(bytes.subarray(header.dataOffset)).buffer),
  ];
  return { ...header, values };
}
