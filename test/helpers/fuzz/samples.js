// A sound input for each reader. The first of its files is the one that is opened, and names that end in gz get compressed.
import fs from 'node:fs';
import path from 'node:path';
import { unzipSync } from 'fflate';
import { nifti, niftiParts } from '../../../fixtures/nifti.js';
import { brik } from '../afni.js';
import { ROOT } from '../folders.js';
import { annot, curv, mgh, octree, oldCurv, stats, surface } from '../legacy.js';
import { mat4, mat7, matrix } from '../mat-files.js';
import { cifti, gifti } from '../old-bids.js';
import { workbook } from '../workbook.js';

const VALUES = [0, 1, 2, 3, 0, 1, 2, 3];
const CUBE = { shape: [2, 2, 2], type: 'int16' };
const NAMES = { 1: 'Ridge', 2: 'Valley' };
const PEOPLE = [
  ['subject', 'visit', 'age', 'sex', 'group'],
  ['A', '1', 24.5, 'F', 'control'],
  ['B', '1', 61, 'M', 'control'],
];

function sample(reader, files, more) {
  const entries = Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]);
  return { reader, files: Object.fromEntries(entries), ...more };
}

function inspected(files, ending, more) {
  const [, suffix, extension] = /(\w+)(.*)/.exec(ending);
  return sample('inspect', files, { ask: { name: { entities: {}, suffix, extension }, ...more } });
}

function analyze(mat, options) {
  const { header, voxels } = niftiParts(VALUES, { ...CUBE, paired: true, ...options });
  const files = { 'a.hdr': header.fill(0, 252), 'a.img': voxels, ...(mat && { 'a.mat': mat }) };
  const stated = mat ? {} : { AnalyzeOrientation: 'radiological' };
  return inspected(files, 'dseg.nii.gz', { data: 'a.img', neighbour: mat && 'a.mat', stated });
}

function afni(options) {
  const files = brik('a+orig', [{ values: VALUES }, { values: VALUES, type: 3, factor: 2 }], options);
  return inspected(files, 'bold.nii.gz', { data: 'a+orig.BRIK' });
}

const fixture = (name) => fs.readFileSync(path.join(ROOT, 'fixtures', name));
const plan = (version) => sample('plan', { plan: fixture(`${version}/migration.plan.jsonl`) });

function history(version) {
  const names = [
    '.migrate/journal-0001-apply.jsonl',
    '.migrate/journal-0002-apply.jsonl',
    'code/migrate/manifest.tsv',
  ];
  return sample(
    'history',
    Object.fromEntries(names.map((name) => [name, fixture(`${version}/bids/${name}`)])),
  );
}

const pair = niftiParts(VALUES, { ...CUBE, paired: true });
const ENTRIES = [
  [1, 'a', 9],
  [2, 'b', 8],
];
const labels = (text) => sample('labels', { table: text });

export const SAMPLES = {
  'NIfTI-1': inspected({ 'a.nii': nifti(VALUES, CUBE) }, 'dseg.nii.gz'),
  'NIfTI-1, compressed': inspected(
    { 'a.nii.gz': nifti(VALUES, { shape: [2, 2, 1, 2], type: 'float32' }) },
    'bold.nii.gz',
  ),
  'NIfTI-2': inspected({ 'a.nii': nifti(VALUES, { ...CUBE, version: 2, bigEndian: true }) }, 'T1w.nii.gz', {
    isScan: true,
  }),
  'a NIfTI pair': inspected({ 'a.hdr': pair.header, 'a.img': pair.voxels }, 'dseg.nii.gz', { data: 'a.img' }),
  Analyze: analyze(undefined, { bigEndian: true }),
  'Analyze with MATLAB 4': analyze(mat4('mat', matrix(2))),
  'Analyze with MATLAB 7': analyze(mat7('mat', matrix(2))),
  AFNI: afni(),
  'older AFNI': afni({ bigEndian: true, IJK_TO_DICOM_REAL: undefined }),
  MGH: inspected({ 'a.mgz': mgh(VALUES, { compress: false }) }, 'dseg.nii.gz', { convert: 'mgh' }),
  'a surface': inspected({ 'lh.white': surface() }, 'white.surf.gii', { convert: 'surface' }),
  curv: inspected({ 'lh.area': curv(VALUES) }, 'area.shape.gii', { convert: 'curv' }),
  'older curv': inspected({ 'lh.area': oldCurv(VALUES) }, 'area.shape.gii', { convert: 'curv' }),
  annot: inspected({ 'a.annot': annot([9, 8, 0], ENTRIES) }, 'dseg.label.gii', { convert: 'annot' }),
  'older annot': inspected({ 'a.annot': annot([9, 8, 0], ENTRIES, { old: true }) }, 'dseg.label.gii', {
    convert: 'annot',
  }),
  stats: inspected({ 'a.stats': stats('10 7.5 A', '11 2 B') }, 'morph.tsv', { convert: 'stats' }),
  GIFTI: inspected({ 'a.label.gii': gifti(VALUES, NAMES) }, 'dseg.label.gii'),
  CIFTI: inspected({ 'a.dlabel.nii': cifti(VALUES, NAMES) }, 'dseg.dlabel.nii'),
  'a BRAINS2 mask': inspected({ 'a.mask': octree() }, 'mask.nii.gz', { convert: 'octree' }),
  events: inspected({ 'a.csv': 'Run 1\n;onset;duration;cue\n0;1,5;2;"a;b"\n1;6;NA;go\n' }, 'events.tsv'),
  'a time series': inspected({ 'a.tsv': 'x\ty\n0.1\t2\n\t\n0.3\t4\n' }, 'timeseries.tsv'),
  'a table without a header': inspected({ 'a.1D': '# x y\n0.1 2\n0.3 4\n' }, 'timeseries.tsv', {
    convert: 'headerless',
    columns: { x: '1', y: '2' },
  }),
  'labels with a header': labels('index,name,r,g,b,side\n1,Ridge,200,30,10,L\n2,Valley,20,90,160,R\n'),
  'labels of ITK-SNAP': labels('# Toy\n1 200 30 10 1 1 1 "Ridge"\n2 20 90 160 1 1 1 "Deep valley"\n'),
  'labels of Workbench': labels('Ridge\n1 200 30 10 255\nValley\n2 20 90 160 255\n'),
  'labels of AFNI': labels(
    '<VALUE_LABEL_DTABLE ni_dimen="2" >\n"1" "Ridge"\n"2" "Valley"\n</VALUE_LABEL_DTABLE>\n',
  ),
  'labels of FSL': labels(
    '<atlas><header><type>Label</type></header><data>\n<label index="1">Ridge &#233;</label>\n</data></atlas>',
  ),
  participants: sample('people', { table: PEOPLE.map((cells) => `${cells.join()}\n`).join('') }),
  'a workbook': sample('people', unzipSync(workbook({ People: PEOPLE })), { zipAs: 'table' }),
  "the lab's participants.tsv": sample('merged', {
    'participants.tsv': 'participant_id\tage\tnote\nsub-A\t41\t""""\nsub-B\tn/a\tx\n',
  }),
  'a sidecar': sample('sidecar', {
    'a.json': '{"EchoTime":0.03,"SliceTiming":[0,0.5],"Clock":{"ns":1551702896123456789,"by":"é"}}',
  }),
  'a plan of version 1': plan('v1-finished'),
  'a plan of version 2': plan('v2'),
  'journals of version 1': history('v1-finished'),
  'journals of version 2': history('v2'),
};
