import fs from 'node:fs';
import { migrate } from '../helpers/cli.js';
import { Lab } from '../helpers/lab.js';
import { combinations, mask, probability, scan } from '../helpers/layouts.js';
import { inOrder, mapLab } from '../helpers/robot.js';

const IDS = ['01', '02', '03'];
const filesAt = (templates, bytes = scan) =>
  Object.fromEntries(combinations(templates, IDS).map(([name, id]) => [name.replace('ID', id), bytes]));
const TWO_GROUPS = {
  ...filesAt(['controls/ID/T1.nii.gz', 'patients/ID/T1.nii.gz', 'patients/ID/FLAIR.nii.gz']),
  ...filesAt(['patients/ID/lesion_mask.nii.gz'], mask),
};

function unattended(files) {
  const lab = new Lab(files);
  const { stdout } = migrate(lab.folder, ['map', 'archive', '--mapping', 'lab.yaml', '--yes', '--json']);
  return { lab, patterns: JSON.parse(stdout).patterns };
}

test.each([
  ['groups', TWO_GROUPS],
  ['groups with no kind of file in common', filesAt(['arm_x/ID/T1.nii.gz', 'arm_y/ID/FLAIR.nii.gz'])],
  ['a group that is named like a scan', filesAt(['HC/ID/T1.nii.gz', 'PD/ID/FLAIR.nii.gz'])],
  ['groups at different depths', filesAt(['controls/ID/T1.nii.gz', 'patients/mild/ID/FLAIR.nii.gz'])],
  ['groups in file names', filesAt(['controls_ID_T1.nii.gz', 'patients_ID_FLAIR.nii.gz'])],
])('--yes never takes one ID in %s for one person', (_, files) => {
  const { patterns } = unattended(files);
  expect(patterns.length).toBeGreaterThan(0);
  for (const { saved, doubts } of patterns)
    expect([saved, doubts.join()]).toEqual([
      false,
      expect.stringContaining('01 may or may not be the same person'),
    ]);
});

test('one ID in folders that name kinds of data is one person', () => {
  const { patterns } = unattended({
    ...filesAt(['raw/ID/T1.nii.gz', 'flair/ID.nii.gz']),
    ...filesAt(['spm/ID/gm.nii.gz'], probability),
  });
  expect(patterns.map(({ saved }) => saved)).toEqual([true, true, true]);
});

test('groups that each count from 1 are told apart by one answer', async () => {
  const lab = new Lab(TWO_GROUPS);
  const { asked } = await mapLab(lab, inOrder(['01 recurs among controls, patients', /^No/]));
  await lab.migrate();
  expect([asked.length, lab.summary.counts.mapped]).toEqual([4, 12]);
  expect(lab.targetOf('patients/01/FLAIR.nii.gz')).toBe('sub-patients01/anat/sub-patients01_FLAIR.nii.gz');
  expect(lab.rows('participants.tsv').map((row) => `${row.participant_id} ${row.group}`)).toEqual(
    combinations(['controls', 'patients'], IDS).map(([group, id]) => `sub-${group}${id} ${group}`),
  );
});

test('groups within sites both go into the ID', async () => {
  const places = combinations(['siteA', 'siteB'], ['controls', 'patients']);
  const lab = new Lab(filesAt(places.map((place) => `${place.join('/')}/ID/T1.nii.gz`)));
  await mapLab(lab, () => undefined);
  await lab.plan();
  expect(lab.targetOf('siteB/controls/02/T1.nii.gz')).toBe(
    'sub-siteBcontrols02/anat/sub-siteBcontrols02_T1w.nii.gz',
  );
  expect([lab.summary.counts.mapped, lab.summary.findings]).toEqual([12, []]);
});

test('folders of the same people are joined by one answer', async () => {
  const lab = new Lab(filesAt(['anna/ID/T1.nii.gz', 'ben/ID/FLAIR.nii.gz']));
  await mapLab(lab, inOrder(['one person', /^Yes/]));
  await lab.plan();
  expect(lab.targetOf('ben/01/FLAIR.nii.gz')).toBe('sub-01/anat/sub-01_FLAIR.nii.gz');
});

test('of two patterns that want one name, neither is sure', () => {
  const { patterns } = unattended(filesAt(['ID/T1.nii.gz', 'ID/T1.anat/T1.nii.gz', 'ID/T2.nii.gz']));
  expect(patterns.map(({ pattern, doubts }) => [pattern, doubts])).toEqual([
    ['{sub}/T1.anat/T1.nii.gz', ['{sub}/T1.nii.gz would get the same names']],
    ['{sub}/T1.nii.gz', ['{sub}/T1.anat/T1.nii.gz would get the same names']],
    ['{sub}/T2.nii.gz', []],
  ]);
});

test('Enter alone does not save a name that is in doubt', async () => {
  const lab = new Lab(filesAt(['ID/not_gm_mask.nii.gz'], mask));
  const stop = new Error('Asked to edit.');
  const decide = ({ message }) => {
    if (message.includes('What are these files')) throw stop;
  };
  await expect(mapLab(lab, decide)).rejects.toBe(stop);
  expect(fs.existsSync(lab.path('lab.yaml'))).toBe(false);
});
