import fs from 'node:fs';
import { migrate } from '../helpers/cli.js';
import { image, Lab, series } from '../helpers/lab.js';
import { combinations, labels, mask, probability, scan } from '../helpers/layouts.js';
import { inOrder, mapLab } from '../helpers/robot.js';

const IDS = ['01', '02', '03'];
const filesAt = (templates, bytes = scan) =>
  Object.fromEntries(combinations(templates, IDS).map(([name, id]) => [name.replaceAll('ID', id), bytes]));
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

const TWINS = filesAt(['famID/twin1/T1.nii.gz', 'famID/twin2/T1.nii.gz']);
const RATERS = filesAt(['caseID/rater1/lesion_mask.nii.gz', 'caseID/rater2/lesion_mask.nii.gz'], mask);
const GROUP_AFTER = filesAt(
  combinations(['ID_patient', 'ID_control'], ['T1.nii.gz', 'FLAIR.nii.gz']).map((parts) => parts.join('_')),
);

test.each([
  ['twins', TWINS],
  ['raters', { ...RATERS, ...filesAt(['caseID/T1.nii.gz']) }],
  ['groups after the ID', GROUP_AFTER],
  ['a contrast agent', filesAt(['MSID_T1_pre.nii.gz', 'MSID_T1_post.nii.gz'])],
])('neither --yes nor Enter takes %s for visits', async (_, files) => {
  const { lab, patterns } = unattended(files);
  const withSession = patterns.filter(({ pattern }) => pattern.includes('{ses}'));
  expect(withSession.length).toBeGreaterThan(0);
  for (const { saved, doubts } of withSession)
    expect([saved, doubts[0]]).toEqual([false, expect.stringContaining('may not be visits')]);
  const { session } = await mapLab(lab, () => undefined);
  expect(session.mapping.rules.filter(({ name }) => name.includes('{ses}'))).toEqual([]);
});

test.each([
  [/^Different people/, GROUP_AFTER, '01_patient_T1.nii.gz', 'sub-01patient/anat/sub-01patient_T1w.nii.gz'],
  [/^Different people/, TWINS, 'fam01/twin2/T1.nii.gz', 'sub-fam01twin2/anat/sub-fam01twin2_T1w.nii.gz'],
  [/^Visits/, TWINS, 'fam01/twin2/T1.nii.gz', 'sub-fam01/ses-twin2/anat/sub-fam01_ses-twin2_T1w.nii.gz'],
  [
    /^Something else/,
    { ...RATERS, ...filesAt(['caseID/T1.nii.gz']) },
    'case01/rater2/lesion_mask.nii.gz',
    expect.stringMatching(/anat\/sub-case01_[^/]*2_mask/),
  ],
])('the answer %s settles it for every pattern', async (answer, files, source, target) => {
  const lab = new Lab(files);
  await mapLab(lab, inOrder(['stand for', answer]));
  await lab.plan();
  expect([lab.targetOf(source), lab.summary.counts.mapped]).toEqual([target, Object.keys(files).length]);
});

test.each([
  [['PID/PID_T1.nii.gz', 'PID/PID_FLAIR.nii.gz'], '{sub}/{sub}_T1.nii.gz'],
  [['ID/ID_T1.nii.gz', 'ID/ID_FLAIR.nii.gz'], '{sub}/{sub}_T1.nii.gz'],
  [['ID_ms/ID_ms_T1.nii.gz', 'ID_ms/ID_ms_FLAIR.nii.gz'], '{sub}/{sub}_T1.nii.gz'],
  [['GBM_0ID/GBM_0ID_preop_T1.nii.gz', 'GBM_0ID/GBM_0ID_postop_T1.nii.gz'], '{sub}/{sub}_{ses}_T1.nii.gz'],
])('the ID that %j repeat is no session', (names, pattern) => {
  expect(unattended(filesAt(names)).patterns).toContainEqual(
    expect.objectContaining({ pattern, saved: true }),
  );
});

test.each([
  ['with', filesAt(['HCID_T1.nii.gz'])],
  ['without', {}],
])('prefixed results in a folder of their own, %s their scans, are not new people', (_, scans) => {
  const { patterns } = unattended({
    ...scans,
    ...filesAt(['mri/mwp1HCID_T1.nii.gz', 'mri/mwp2HCID_T1.nii.gz'], probability),
    ...filesAt(['mri/p0HCID_T1.nii.gz'], labels),
  });
  expect(patterns.filter(({ pattern }) => pattern.startsWith('mri/'))).toMatchObject([
    { pattern: 'mri/mwp1{sub}_T1.nii.gz', saved: false, proposal: expect.stringContaining('probseg') },
    { pattern: 'mri/mwp2{sub}_T1.nii.gz', saved: false, proposal: expect.stringContaining('probseg') },
    { pattern: 'mri/p0{sub}_T1.nii.gz', saved: false, proposal: expect.stringContaining('dseg') },
  ]);
});

test.each([
  ['bet/SID_T1.nii.gz', scan, 'SkullStripped'],
  ['SID/T1.nii.gz', labels, 'few integers, unlike a T1w'],
  ['SID/faces.feat/mask.nii.gz', mask, 'belongs to a bold series'],
  ['SID/dti_MD.nii.gz', image([0, 0.001, 0.003], { type: 'float32' }), 'what kind of image'],
])('--yes does not name %s', (name, bytes, doubt) => {
  const [{ saved, doubts }] = unattended(filesAt([name], bytes)).patterns;
  expect([saved, doubts.join()]).toEqual([false, expect.stringContaining(doubt)]);
});

test('numbered tissues are named by the lab', async () => {
  const lab = new Lab(
    filesAt(
      [0, 1, 2].map((n) => `SID/T1_pve_${n}.nii.gz`),
      probability,
    ),
  );
  await mapLab(lab, ({ message }) => ['CSF', 'GM', 'WM'][/\{n\} is (\d)/.exec(message)?.[1]]);
  await lab.plan();
  expect([0, 1, 2].map((n) => /label-(\w+?)_/.exec(lab.targetOf(`S01/T1_pve_${n}.nii.gz`))[1])).toEqual([
    'CSF',
    'GM',
    'WM',
  ]);
});

test('bvals and bvecs go with the scan beside them', async () => {
  const lab = new Lab({
    ...filesAt(['SID/DTI/data.nii.gz'], series(2)),
    ...filesAt(['SID/DTI/bvals'], '0 1000\n'),
    ...filesAt(['SID/DTI/bvecs'], '0 1\n0 0\n0 0\n'),
  });
  const { session } = await mapLab(lab, () => undefined);
  await lab.migrate();
  expect([session.mapping.rules.length, lab.summary.counts.mapped]).toEqual([1, 9]);
  expect(lab.targetOf('S02/DTI/bvecs')).toBe('sub-S02/dwi/sub-S02_dwi.bvec');
});
