import fs from 'node:fs';
import path from 'node:path';
import { nifti } from '../../fixtures/nifti.js';
import { writeFiles } from './folders.js';
import { Lab } from './lab.js';

const SHAPE = [24, 24, 24];
const VOXELS = 24 ** 3;

/** Images of one size with the same ends, which a plan cannot tell apart. */
const volume = (inside, width) =>
  nifti(
    Array.from({ length: VOXELS }, (_, at) => (Math.abs(at - VOXELS / 2) < width ? inside : 0)),
    { shape: SHAPE, type: 'uint8' },
  );
export const scan = (person) => volume(person, 100);
/** It holds 255, so it is converted. */
export const lesion = (width) => volume(255, width);

export const mappingWith = (to = 'T1w') => `version: 1
datasets: { lab: { generatedBy: { Name: Lab } } }
rules:
  - { id: scan, match: '{sub}/t1.nii', to: ${to}, sidecar: { Site: A } }
  - { id: lesion, match: '{sub}/lesion.nii', to: label-lesion_mask, dataset: lab }
  - { match: '**.txt', keep: Notes }
  - { match: 'cache/**', skip: Scratch }
`;

export const SCANS = {
  'A/t1.nii': scan(1),
  'B/t1.nii': scan(2),
  'C/t1.nii': scan(3),
  'A/notes.txt': 'Notes\n',
};
export const scanOf = (label) => `sub-${label}/anat/sub-${label}_T1w.nii`;

export const study = (files = SCANS, options) => new Lab(files, { 'lab.yaml': mappingWith() }, options);

/** Writes an ID table, and gives the request that uses it. */
export function renaming(lab, labels) {
  const rows = Object.entries(labels).map((pair) => pair.join());
  writeFiles(lab.folder, { 'ids.csv': ['old,new', ...rows, ''].join('\n') });
  return { ids: lab.path('ids.csv') };
}

/** In the middle. The size and the modification time stay. */
export function flipBit(...parts) {
  const file = path.join(...parts);
  const [bytes, { mtimeMs }] = [fs.readFileSync(file), fs.statSync(file)];
  bytes[bytes.length >> 1] ^= 1;
  fs.writeFileSync(file, bytes);
  fs.utimesSync(file, mtimeMs / 1000, mtimeMs / 1000);
}

export const listed = ({ findings }) => findings.map(({ code, path: file }) => `${code} ${file}`);

/** For `verifyMigration`: no mapping or table lies in the archive. */
export const NO_SETUP = { mappingFiles: [], tables: [], remakeable: [] };
