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
    ...filesAt(['mri/mwt1HCID_T1.nii.gz', 'mri/mwt2HCID_T1.nii.gz'], probability),
    ...filesAt(['mri/t0HCID_T1.nii.gz'], labels),
  });
  expect(patterns.filter(({ pattern }) => pattern.startsWith('mri/'))).toMatchObject([
    { pattern: 'mri/mwt1{sub}_T1.nii.gz', saved: false, proposal: expect.stringContaining('probseg') },
    { pattern: 'mri/mwt2{sub}_T1.nii.gz', saved: false, proposal: expect.stringContaining('probseg') },
    { pattern: 'mri/t0{sub}_T1.nii.gz', saved: false, proposal: expect.stringContaining('dseg') },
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
      [0, 1, 2].map((n) => `SID/T1_prob_${n}.nii.gz`),
      probability,
    ),
  );
  await mapLab(lab, ({ message }) => ['CSF', 'GM', 'WM'][/\{n\} is (\d)/.exec(message)?.[1]]);
  await lab.plan();
  expect([0, 1, 2].map((n) => /label-(\w+?)_/.exec(lab.targetOf(`S01/T1_prob_${n}.nii.gz`))[1])).toEqual([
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

test.each([
  ['T2_FLAIR/SID.nii.gz', scan, 'FLAIR in the raw'],
  ['SID/T2_star/image.nii.gz', scan, 'T2starw in the raw'],
  ['SID/T2*.nii.gz', scan, 'T2starw in the raw'],
  ['T1_map/SID.nii.gz', scan, 'T1map in the raw'],
  ['SID/left_hippocampus/mask.nii.gz', mask, 'label-LeftHippocampus_mask'],
  ['lesion_masks/SID.nii.gz', mask, 'label-lesion_mask'],
  ['GM_mask/SID/image.nii.gz', mask, 'label-GM_mask'],
])('the folder in %s says what the name leaves out', (name, bytes, proposal) => {
  expect(unattended(filesAt([name], bytes)).patterns).toMatchObject([
    { saved: true, proposal: expect.stringContaining(proposal) },
  ]);
});

test('a folder of patients with a tumour does not label their masks', () => {
  const [{ proposal }] = unattended(filesAt(['tumor/SID/mask.nii.gz'], mask)).patterns;
  expect(proposal).toMatch(/^mask in/);
});

const t1Of = (...subjects) => Object.fromEntries(subjects.map((id) => [`${id}/T1.nii.gz`, scan]));

test.each([
  ['a word more in the folder', filesAt(['SID/T1_post_gad/image.nii.gz']), '"postGad" may mean'],
  ['a group', filesAt(['PD/SID.nii.gz']), '"PD" may name a group'],
  [
    'time points',
    filesAt(['SID/T0/mprage.nii.gz', 'SID/T1/mprage.nii.gz', 'SID/T2/mprage.nii.gz']),
    'T0, T1, T2 may not be',
  ],
  ['time points in names', filesAt(['SID_T0_flair.nii.gz', 'SID_T1_flair.nii.gz']), 'T0, T1 may not be'],
  ['centres', filesAt(['01_ID_T1.nii.gz', '02_ID_T1.nii.gz']), 'may not be visits'],
  ['a rescan', t1Of('P01', 'P02', 'P02_rescan'), 'P02 and P02_rescan may be visits'],
  ['a letter more', t1Of('s01', 's02', 's02b'), 's02 and s02b may be visits'],
  ['counted visits', t1Of('O_01_MR1', 'O_01_MR2', 'O_02_MR1'), 'O_01_MR1 and O_01_MR2 may be visits'],
  ['dates first', t1Of('190304_AB', '190611_AB', '190304_CD'), '190304_AB and 190611_AB may be visits'],
])('--yes saves nothing of a layout with %s', (_, files, doubt) => {
  const { patterns } = unattended(files);
  expect(patterns.filter(({ saved }) => saved)).toEqual([]);
  expect(patterns.flatMap(({ doubts }) => doubts).join()).toContain(doubt);
});

test.each([
  [['P1', 'P10', 'P11']],
  [['002_S_0295', '002_S_0413', '003_S_0907']],
  [['S1_01', 'S1_02', 'S1_03', 'S2_01']],
  [['Brats18_2013_2_1', 'Brats18_2013_10_1', 'Brats18_TCIA01_131_1', 'Brats18_CBICA_AAB_1']],
  [['BraTS20_Training_001', 'BraTS20_Training_002', 'BraTS20_Training_003']],
])('%j are different people', (ids) => {
  const { patterns } = unattended(Object.fromEntries(ids.map((id) => [`${id}/${id}_t1.nii.gz`, scan])));
  expect(patterns).toMatchObject([{ pattern: '{sub}/{sub}_t1.nii.gz', saved: true }]);
});

test('a folder of excluded subjects is no subject, and its files wait for the lab', () => {
  expect(unattended(t1Of('P01', 'P02', 'P03', 'excluded/P05')).patterns).toMatchObject([
    { pattern: '{sub}/T1.nii.gz', files: 3, saved: true },
    { pattern: 'excluded/{sub}/T1.nii.gz', saved: false },
  ]);
});

test('IDs that were accepted once are not doubted again', async () => {
  const lab = new Lab({ ...t1Of('s01', 's02', 's02b'), 's02/T2.nii.gz': scan, 's02b/T2.nii.gz': scan });
  await mapLab(lab, inOrder(['What should happen', /^Accept/]));
  await lab.plan();
  expect(lab.targetOf('s02b/T2.nii.gz')).toBe('sub-s02b/anat/sub-s02b_T2w.nii.gz');
});

const VISITS = ['O_01_MR1', 'O_01_MR2', 'O_02_MR1'];
const typing = (pattern) =>
  inOrder(['What should happen', /^Correct/], ['is the subject', /^None/], ['The pattern', pattern]);

test.each([
  ['ID/T1.nii.gz', 'ID/ID_T2.nii.gz', '{sub}_MR{ses}/T1.nii.gz'],
  ['ID/ID_FLAIR.nii.gz', 'ID/more/T2.nii.gz', '{sub}_MR{ses}/{sub}_MR{ses}_FLAIR.nii.gz'],
])('a typed correction of %s reaches %s', async (first, second, pattern) => {
  const paths = [...VISITS.map((id) => first.replaceAll('ID', id)), second.replaceAll('ID', VISITS[1])];
  const lab = new Lab(Object.fromEntries(paths.map((path) => [path, scan])));
  await mapLab(lab, typing(pattern));
  await lab.plan();
  expect(lab.targetOf(paths.at(-1))).toBe('sub-O01/ses-2/anat/sub-O01_ses-2_T2w.nii.gz');
});

test('a pattern that a correction cannot reach is not saved by Enter', async () => {
  const lab = new Lab({ ...t1Of('A1_x/in', 'A2_x/in', 'A3_x/in'), 'A1_x/T2.nii.gz': scan });
  await mapLab(lab, typing('{sub}_x/**/in/T1.nii.gz'));
  await lab.plan();
  expect([lab.summary.counts.mapped, lab.summary.counts.unmatched]).toEqual([3, 1]);
});
