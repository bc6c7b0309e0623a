import os from 'node:os';
import { niftiGz } from '../../fixtures/nifti.js';
import { typedPath } from '../../src/cli/typed-path.ts';
import { mapUnattended } from '../../src/infer/map-unattended.ts';
import { MappingFile } from '../../src/infer/mapping-file.ts';
import { openMapSession } from '../../src/migration/init.ts';
import { Lab, planned, series } from '../helpers/lab.js';
import { scan } from '../helpers/layouts.js';
import { shortName } from '../helpers/names.js';

async function mapped(files) {
  const lab = new Lab(files);
  const session = await openMapSession(
    { archive: lab.archive },
    new MappingFile(lab.path('lab.yaml'), { others: [] }),
  );
  const answers = await mapUnattended(session);
  await lab.plan({ mappings: [lab.path('lab.yaml')] });
  return Object.assign(lab, { doubts: answers.flatMap(({ doubts }) => doubts) });
}

const inEach = (files) =>
  Object.fromEntries(
    ['P01', 'P02'].flatMap((id) => Object.entries(files).map(([name, bytes]) => [`${id}/${name}`, bytes])),
  );
const json = (fields) => JSON.stringify({ ConversionSoftware: 'dcm2niix', ...fields });
const stem = (name, bytes, fields) => ({ [`${name}.nii.gz`]: bytes, [`${name}.json`]: json(fields) });

test.each([
  ['a protocol with its parameters', { '13_t1_mprage_sag_p2_iso.nii.gz': scan }, ['anat/T1w']],
  [
    'a sidecar that knows better',
    stem('4_t1_research', scan, { BidsGuess: ['anat', '_run-4_FLAIR'] }),
    ['anat/acq-research_FLAIR'],
  ],
  [
    'a name that only the sidecar explains',
    stem('series', series(9), { SeriesDescription: 'ep2d_bold_rest' }),
    ['func/task-rest_acq-series_bold'],
  ],
  [
    'a phase',
    { 'rest_bold.nii.gz': series(9), ...stem('rest_bold_ph', series(9), { Units: 'arbitrary' }) },
    ['func/task-rest_bold', 'func/task-rest_part-phase_bold'],
  ],
  [
    'a field map',
    {
      ...stem('7_gre_field_mapping_e1', scan),
      ...stem('7_gre_field_mapping_e2', scan),
      ...stem('8_gre_field_mapping_e2_ph', scan, { EchoTime1: 0.004, EchoTime2: 0.006 }),
    },
    ['fmap/magnitude1', 'fmap/magnitude2', 'fmap/phasediff'],
  ],
])('%s is named without a doubt', async (_, files, names) => {
  const lab = await mapped(inEach(files));
  const images = Object.keys(files).filter((name) => name.endsWith('.gz'));
  expect([lab.doubts, images.map((name) => shortName(lab, `P01/${name}`))]).toEqual([[], names]);
});

test.each([
  ['5_pcasl.nii.gz', series(4), /asl/],
  ['pet.nii.gz', series(4), /pet/],
])('%s is proposed as what it is, and waits for what BIDS requires', async (name, bytes, suffix) => {
  const lab = new Lab(inEach({ [name]: bytes }));
  const session = await openMapSession(
    { archive: lab.archive },
    new MappingFile(lab.path('lab.yaml'), { others: [] }),
  );
  const [{ question, doubts }] = await mapUnattended(session);
  expect([question.draft.fate.suffix, doubts]).toEqual([
    expect.stringMatching(suffix),
    [expect.stringMatching(/^BIDS requires/)],
  ]);
});

test('repeats are numbered in the order of their series, and a lone scan is not', async () => {
  const names = ['P01/2', 'P02/3', 'P02/12'].map((start) => `${start}_t1_mprage.nii.gz`);
  const lab = await mapped(Object.fromEntries(names.map((name) => [name, scan])));
  expect(names.map((name) => shortName(lab, name))).toEqual(['anat/T1w', 'anat/run-1_T1w', 'anat/run-2_T1w']);
});

test('numbered volumes of a series are proposed as one run', async () => {
  const volume = (n) =>
    niftiGz(
      Array.from({ length: 125 }, (_, at) => at + n),
      { shape: [5, 5, 5] },
    );
  const lab = await mapped(
    inEach(Object.fromEntries([1, 2, 3, 4, 5, 6].map((n) => [`rest/bold_${n}.nii.gz`, volume(n)]))),
  );
  expect([lab.doubts, shortName(lab, 'P02/rest/bold_6.nii.gz')]).toEqual([[], 'func/task-rest_bold']);
});

test.each([
  [['Baseline', '6 month FU'], 'ses-6monthFU'],
  [['T1', 'T2'], 'ses-T2'],
])('the folders %j are visits', async (folders, session) => {
  const lab = new Lab(inEach(Object.fromEntries(folders.map((folder) => [`${folder}/mprage.nii.gz`, scan]))));
  const opened = await openMapSession(
    { archive: lab.archive },
    new MappingFile(lab.path('lab.yaml'), { others: [] }),
  );
  const { draft, group } = await opened.question(opened.groups[0]);
  expect((await opened.try(draft, group)).renames.map(({ target }) => target)).toContain(
    `sub-P01/${session}/anat/sub-P01_${session}_T1w.nii.gz`,
  );
});

test('a folder that no word explains casts doubt on a raw scan', async () => {
  expect((await mapped(inEach({ 'defaced/t1.nii.gz': scan }))).doubts).toEqual([
    'the folder "defaced" may mean that it is not a raw scan',
  ]);
});

test('plan warns of an ID that is another with an ending', async () => {
  const lab = await planned(
    { 'P02/t1.nii.gz': scan, 'P02_rescan/t1.nii.gz': scan, 'P020/t1.nii.gz': scan },
    { 'lab.yaml': "version: 1\nrules: [{ match: '{sub}/t1.nii.gz', to: T1w }]" },
  );
  expect(lab.findings('id-extended').map(({ path }) => path)).toEqual(['P02_rescan/t1.nii.gz']);
});

test.each([
  ['~/a', `${os.homedir()}/a`],
  ["'/a b/it'\\''s'", "/a b/it's"],
  ['"/a b"', '/a b'],
  ['/a\\ b\\ \\(2\\)', '/a b (2)'],
  ['~a', '~a'],
])('the typed path %s is %s', (text, path) => expect(typedPath(text)).toBe(path));
