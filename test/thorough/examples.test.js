// Runs each example of the manual, as it is printed there.
import fs from 'node:fs';
import path from 'node:path';
import { niftiGz } from '../../fixtures/nifti.js';
import { succeed } from '../helpers/cli.js';
import { FIXTURE, folderOnDisk, ROOT, tempFolder, writeFiles } from '../helpers/folders.js';
import { image, Lab, migrated, planned, series, session } from '../helpers/lab.js';
import { combinations, mask, probability, scan } from '../helpers/layouts.js';
import { octree } from '../helpers/legacy.js';
import { anat, earlyFmriprep, func } from '../helpers/old-bids.js';
import { withMigrate } from '../helpers/scripts.js';

const pages = ['README.md', ...fs.readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const BLOCKS = pages
  .filter((page) => page.endsWith('.md'))
  .flatMap((page) =>
    [...fs.readFileSync(path.join(ROOT, page), 'utf8').matchAll(/^```(?!text)(\w+)\n(.*?)^```/gms)].map(
      ([, language, text]) => ({ page: path.basename(page, '.md'), language, text }),
    ),
  );
// The install tests, CI and the benchmark's own figures run the npm commands.
const unused = new Set(BLOCKS.filter(({ text }) => !text.startsWith('npm ')));

function examples(page, language) {
  const found = [...unused].filter((block) => block.page === page && block.language === language);
  for (const block of found) unused.delete(block);
  return found.map(({ text }) => text);
}

/** There is no terminal and no cluster, so `map` takes its proposals and `sbatch` only answers. */
function shell(cwd, script) {
  const bin = writeFiles(tempFolder(), {
    sbatch: '#!/bin/sh\necho "$@" >> submitted; cat > /dev/null; echo 7',
  });
  fs.chmodSync(path.join(bin, 'sbatch'), 0o755);
  const env = withMigrate();
  for (const role of ['AUTHOR', 'COMMITTER'])
    Object.assign(env, { [`GIT_${role}_NAME`]: 'test', [`GIT_${role}_EMAIL`]: 'test@example.org' });
  env.PATH = bin + path.delimiter + env.PATH;
  return succeed('sh', ['-ec', script.replace(/^migrate map\b/m, '$& --yes')], { cwd, env });
}

function besideStudy() {
  const folder = folderOnDisk();
  fs.cpSync(FIXTURE, path.join(folder, 'study'), { recursive: true });
  return folder;
}

const [readme] = examples('README', 'sh');
test('the README', () => {
  expect(shell(besideStudy(), readme)).toContain('0 changed, 0 missing, 0 unexpected');
});

const [walkthrough, [spreadsheet]] = ['sh', 'csv'].map((language) => examples('walkthrough', language));
test('the walkthrough', () => {
  const kinds = Object.entries({ t1: scan, gm: probability, wm: probability, brainmask: mask });
  const files = combinations(['AB_034', 'AB_035', 'CD_001'], ['v1', 'v2'], kinds).map(
    ([id, visit, [kind, bytes]]) => [`scans/${id}_${visit}_${kind}.nii.gz`, bytes],
  );
  const folder = writeFiles(folderOnDisk(), {
    ...Object.fromEntries(files),
    'scans/people.csv': spreadsheet,
  });
  expect(shell(folder, walkthrough.join(''))).toContain('is what the archive and the mappings give now');
  const [, shown] = /→ (derivatives\S+)/.exec(
    fs.readFileSync(path.join(ROOT, 'docs/walkthrough.md'), 'utf8'),
  );
  expect(fs.readFileSync(path.join(folder, 'bids', shown))).toEqual(probability);
  expect(fs.readFileSync(path.join(folder, 'bids/sub-AB034/sub-AB034_sessions.tsv'), 'utf8')).toBe(
    'session_id\tsource_id\tage\nses-v1\tv1\t61\nses-v2\tv2\t62\n',
  );
});

const [script, shards, slurm] = examples('clusters', 'sh');
test.each([
  ['a script', script, 'bids/code/migrate/manifest.tsv', 'sha256'],
  ['shards', shards, 'bids/code/migrate/manifest.tsv', 'sha256'],
  ['Slurm', slurm, 'submitted', '--partition=long'],
])('%s', (_, text, file, content) => {
  const folder = besideStudy();
  shell(folder, `migrate plan study --out bids\n${text}`);
  expect(fs.readFileSync(path.join(folder, file), 'utf8')).toContain(content);
});

const [upgrade] = examples('bids-legacy', 'sh');
test('an upgrade', () => {
  const folder = tempFolder();
  writeFiles(path.join(folder, 'old/fmriprep'), earlyFmriprep);
  expect(shell(folder, upgrade)).toContain('Next: migrate apply');
});

const [excluding] = examples('commands', 'sh');
test('an exclusion', () => {
  const folder = writeFiles(besideStudy(), { 'study/old/dicom/1.dcm': 'x', 'study/.snapshot/a': 'x' });
  expect(shell(folder, excluding)).toMatch(/--exclude \*\*\/dicom/);
});

const [program] = examples('library', 'js');
test('the library', async () => {
  const cwd = writeFiles(besideStudy(), { 'example.mjs': program, 'node_modules/.keep': '' });
  fs.symlinkSync(ROOT, path.join(cwd, 'node_modules/bids-migrate'));
  expect(succeed(process.execPath, ['example.mjs'], { cwd })).toBe(
    'sub-7/ses-1/anat/sub-7_ses-1_PDw.nii.gz\n43 mapped, 0 unmatched\n0 changed, 0 missing\n',
  );
  expect(fs.existsSync(path.join(cwd, 'bids'))).toBe(false);
  expect(Object.keys(await import('../../src/index.ts')).sort()).toEqual(
    'Refusal apply loadMapping plan undo verify'.split(' '),
  );
});

const [ids] = examples('tables', 'csv');
test('the ID table', async () => {
  const sources = [session('0050772', '2019-03-04'), session('AB_034', '1')].map((s) =>
    s.raw('anat', 'T1w.nii.gz'),
  );
  const lab = new Lab(Object.fromEntries(sources.map((source) => [source, image()])), { 'ids.csv': ids });
  await lab.plan({ ids: lab.path('ids.csv') });
  expect(sources.map((source) => path.dirname(lab.targetOf(source)))).toEqual([
    'sub-001/ses-year1/anat',
    'sub-002/ses-1/anat',
  ]);
});

const [confirmations] = examples('withheld', 'yaml');
test('a confirmed doubt', async () => {
  const files = Object.fromEntries(
    ['07', '08'].map((sub) => [session(sub).native('T1w_mask-lesion.nii.gz'), image([0])]),
  );
  const lab = await planned(files, { 'lab.yaml': confirmations });
  expect(lab.findings('empty-image').map((doubt) => doubt.path)).toEqual([Object.keys(files)[1]]);
});

const [people, conditions] = examples('tables', 'yaml');
test('the columns of participants', async () => {
  const files = {
    [session('7', '1').raw('anat', 'T1w.nii.gz')]: image(),
    'participants.tsv': 'URSI\tGender\tMoCA total\tSite\n7\t2\t28\tA\n',
  };
  expect((await migrated(files, { 'lab.yaml': people })).rows('participants.tsv')).toEqual([
    { participant_id: 'sub-7', source_id: '7', sex: 'F', moca: '28' },
  ]);
});

const [adapted, grouped, chained, declared, nearlyBids] = examples('mappings', 'yaml');
const [packages] = examples('packages', 'yaml');
const [traced] = examples('conversions', 'yaml');
test.each([
  [
    adapted,
    { 'lesions/1/2/traced.nii.gz': mask },
    'derivatives/iowa/sub-1/ses-2/anat/sub-1_ses-2_label-lesion_desc-manual_mask.nii.gz',
  ],
  [
    grouped,
    { '1/visit2/c2mprage.nii.gz': probability, '1/visit2/mprage.nii.gz': scan },
    'derivatives/spm/sub-1/ses-2/anat/sub-1_ses-2_label-WM_probseg.nii.gz',
  ],
  [
    chained,
    { '1/srest.nii.gz': series(2), '1/rest.nii.gz': series(2) },
    'derivatives/smooth/sub-1/func/sub-1_task-rest_desc-smoothed_bold.nii.gz',
  ],
  [declared, { '1/jac.nii.gz': scan }, 'derivatives/warps/sub-1/anat/sub-1_space-MNI152Lin_jacobian.nii.gz'],
  [
    packages,
    { 'old/1/visit2/c2mprage.nii.gz': probability, 'old/1/visit2/mprage.nii.gz': scan },
    'derivatives/spm/sub-1/ses-2/anat/sub-1_ses-2_label-WM_probseg.nii.gz',
  ],
  [conditions, { '1/onsets/run2_happy.txt': '4 2 1\n' }, 'sub-1/func/sub-1_task-faces_run-2_events.tsv'],
  [
    nearlyBids,
    { [anat('class-GM_prob.nii.gz')]: probability, 'prob.json': { Template: 'ICBM' } },
    anat('atlas-ICBM_label-GM_probseg.nii.gz'),
  ],
  [
    traced,
    { '1/caudate.mask': octree(), '1/t1.nii.gz': niftiGz(Array(24).fill(1), { shape: [3, 4, 2] }) },
    'derivatives/traced/sub-1/anat/sub-1_label-caudate_mask.nii.gz',
  ],
])('mapping %#', async (text, files, target) => {
  expect((await planned(files, { 'lab.yaml': text })).targetOf(Object.keys(files)[0])).toBe(target);
});

const [facts] = examples('bids-legacy', 'yaml');
test('facts for an upgrade', async () => {
  const files = {
    [anat('dseg.nii.gz')]: image([0, 11]),
    [func('desc-preproc_bold.nii.gz')]: series(2, { timeStep: 0 }),
  };
  const lab = await migrated(files, { 'lab.yaml': facts });
  expect([lab.names('dseg.tsv')[11], lab.json(func('desc-preproc_bold.json')).RepetitionTime]).toEqual([
    'Brainstem',
    2,
  ]);
});

test('no example is left out', () => {
  expect([...unused]).toEqual([]);
});
