import fs from 'node:fs';
import path from 'node:path';
import { snapshot, writeFiles } from '../helpers/folders.js';
import { codesOf, image, Lab, migrated, refusalOf, session, withIowa } from '../helpers/lab.js';

function sessionFiles(sub, label) {
  const s = session(sub);
  return {
    [s.raw('anat', 'T1w.nii.gz')]: image([label]),
    [s.native('T1w_mask-a.nii.gz')]: image([0, 255]),
    [s.native('T1w_mask-a.json')]: { Rater: sub },
    [s.baw('TissueClassify/t1_average_BRAINSABC.nii.gz')]: image(),
    [s.baw('JointFusion/JointFusion_HDAtlas20_2015_dustCleaned_label.nii.gz')]: image([0, label]),
    [s.baw('JointFusion/allVol/labelVolume.csv')]:
      `LabelCode,LabelName,Volume_mm3\n${label},Own-${label},1\n`,
  };
}
const [FIRST, SECOND] = [sessionFiles('01', 101), sessionFiles('02', 102)];
const TABLE = 'derivatives/baw-x/atlas-HDAtlas20_seg-dustCleaned_dseg.tsv';
const inodes = (lab) =>
  Object.keys(snapshot(lab.out))
    .filter((name) => name.includes('sub-01_'))
    .map((name) => fs.lstatSync(path.join(lab.out, name)).ino);

describe.each(['copy', 'move', 'hardlink', 'symlink'])('%s', (mode) => {
  test('the plan is the same after it has been applied', async () => {
    const lab = await migrated(FIRST, {}, { mode });
    const before = fs.readFileSync(lab.planFile, 'utf8');
    await lab.plan({ mode });
    expect(fs.readFileSync(lab.planFile, 'utf8')).toBe(before);
  });

  test('a new session is added as though it had always been there, and nothing is done twice', async () => {
    const lab = await migrated(FIRST, {}, { mode });
    const before = inodes(lab);
    lab.add(SECOND);
    await lab.migrate({ mode });
    expect(inodes(lab)).toEqual(before);
    expect(lab.names(TABLE)).toEqual({ 0: 'Background', 101: 'Own-101', 102: 'Own-102' });
    expect(snapshot(lab.out)).toEqual(snapshot((await migrated({ ...FIRST, ...SECOND }, {}, { mode })).out));
    await lab.undo();
    expect(snapshot(lab.archive)).toEqual(snapshot(new Lab({ ...FIRST, ...SECOND }).archive));
  });
});

test('--subject migrates some now and the rest later', async () => {
  const lab = await migrated(
    { ...FIRST, ...SECOND, 'summary/all.csv': 'x' },
    {},
    { subjects: ['sub-02'], mode: 'move' },
  );
  expect(lab.rows('participants.tsv').map(({ participant_id: id }) => id)).toEqual(['sub-02']);
  expect(lab.summary.skipped).toMatchObject([{ rule: '--subject', files: 7 }]);
  await lab.migrate({ subjects: ['01'], mode: 'move' });
  expect([lab.rows('participants.tsv').length, lab.has('sourcedata/summary')]).toEqual([2, false]);
  await lab.migrate({ mode: 'move' });
  expect([lab.has('sourcedata/summary/all.csv'), (await lab.verify()).findings]).toEqual([true, []]);
});

test('a plan from before other subjects were migrated is refused', async () => {
  const lab = await new Lab({ ...FIRST, ...SECOND }).plan({ subjects: ['01'] });
  const stale = fs.readFileSync(lab.planFile);
  await lab.migrate({ subjects: ['02'] });
  fs.writeFileSync(lab.planFile, stale);
  expect(new Set(codesOf(await refusalOf(lab.apply())))).toEqual(new Set(['other-migration']));
});

test('a lab that has cleared its archive after a copy can still add sessions', async () => {
  const lab = await migrated(FIRST);
  fs.rmSync(lab.archive, { recursive: true });
  lab.add(SECOND);
  await lab.migrate();
  expect(Object.keys(lab.names(TABLE))).toEqual(['0', '101', '102']);
  const gone = [...lab.findings('source-gone'), ...lab.findings('source-renamed')];
  expect(gone.map((each) => each.path).sort()).toEqual(Object.keys(FIRST).sort());
});

test.each(['copy', 'hardlink'])(
  'a label that is corrected in the archive after a %s is not left wrong in silence',
  async (mode) => {
    const s = session();
    const [wrong, right] = ['gm', 'wm'].map((tissue) => s.native(`T1w_pre-05-seg_class-${tissue}.nii.gz`));
    const [scan, map] = [{ [s.raw('anat', 'T1w.nii.gz')]: image() }, image([0, 0.5, 1], { type: 'float32' })];
    const lab = await migrated({ ...scan, [wrong]: map }, {}, { mode });
    const copy = lab.targetOf(wrong);
    fs.renameSync(path.join(lab.archive, wrong), path.join(lab.archive, right));
    await lab.plan({ mode });
    expect(lab.findings('source-renamed')).toMatchObject([
      { path: wrong, message: `It seems to be ${right} now. Its copy stays as ${copy}.` },
    ]);

    fs.rmSync(path.join(lab.out, copy));
    await lab.migrate({ mode });
    expect(lab.findings('source-renamed')).toEqual([]);
    expect(snapshot(lab.out)).toEqual(snapshot((await migrated({ ...scan, [right]: map })).out));
  },
);

test('files that a move took after a copy have not vanished', async () => {
  const lab = await migrated(FIRST);
  const before = lab.summary.findings;
  await lab.migrate({ mode: 'move' });
  expect((await lab.plan({ mode: 'move' })).summary.findings).toEqual(before);
});

test('an edited file stays, with a warning and the new version put aside', async () => {
  const lab = await migrated(FIRST);
  writeFiles(lab.out, { [TABLE]: 'index\tname\n101\tOurs\n', README: 'Ours' });
  lab.add(SECOND);
  await lab.plan();
  expect((await lab.apply()).findings).toMatchObject([{ code: 'edited-file', path: TABLE }]);
  expect([lab.text('README'), lab.names(TABLE)]).toEqual(['Ours', { 101: 'Ours' }]);
  expect(lab.rows(`.migrate/new/${TABLE}`)).toHaveLength(3);
  expect([await lab.status(), (await lab.apply()).findings]).toMatchObject([
    { state: 'complete', edited: 2 },
    [],
  ]);
});

test('a source that was processed again does not overwrite its earlier version', async () => {
  const lab = await migrated(FIRST, {}, { mode: 'move' });
  const source = session().baw('TissueClassify/t1_average_BRAINSABC.nii.gz');
  lab.add({ [source]: image([77]) });
  await lab.migrate({ mode: 'move' });
  expect(lab.bytes(lab.targetOf(source))).toEqual(image([77]));
  expect(lab.bytes(`sourcedata/earlier-versions/1/${source}`)).toEqual(image());
});

test('facts that the lab states later reach files that a move has kept', async () => {
  const source = session().native('echo-1_T1w_pre-01-dn.nii.gz');
  const lab = await migrated({ [source]: image() }, withIowa(''), { mode: 'move' });
  const target = session().derived('iowa', 'echo-1_desc-dn_T1w.nii.gz');
  expect(lab.has(target)).toBe(false);
  writeFiles(lab.folder, withIowa('metadata: { echo-1: { EchoTime: 0.01 } }'));
  await lab.migrate({ mode: 'move' });
  expect([lab.bytes(target), (await lab.verify()).findings, (await lab.status()).state]).toEqual([
    image(),
    [],
    'complete',
  ]);
  expect((await lab.undo()).findings).toEqual([]);
  expect(fs.readFileSync(path.join(lab.archive, source))).toEqual(image());
});

test('a generated table that no longer applies is removed', async () => {
  const files = {
    ...FIRST,
    ...SECOND,
    [session('02').baw('JointFusion/JointFusion_HDAtlas20_2015_dustCleaned_label.nii.gz')]: image([101]),
  };
  files[session('02').baw('JointFusion/allVol/labelVolume.csv')] =
    'LabelCode,LabelName,Volume_mm3\n101,Odd,1\n';
  const lab = await migrated(files, withIowa(''));
  const own = session('02').derived('baw-x', 'space-ACPC_atlas-HDAtlas20_seg-dustCleaned_dseg.tsv');
  expect(lab.has(own)).toBe(true);
  writeFiles(lab.folder, withIowa('labels: { dustCleaned: { names: { 101: Agreed } } }'));
  await lab.migrate();
  expect([lab.has(own), lab.names(TABLE)[101]]).toEqual([false, 'Agreed']);
});

describe.each(['copy', 'move', 'hardlink', 'symlink'])('a mapping that changes after %s', (mode) => {
  const s = session();
  const files = {
    [s.mni('T1w.nii.gz')]: image(),
    [s.mni('T1w_mask-a.nii.gz')]: image([0, 255]),
    'deriv/log/a.nii.gz': image(),
    'deriv/log/a.json': { Site: 'A' },
  };
  const rule = 'rules: [{ match: deriv/log/a.nii.gz, to: sub-01_T2w }]';

  test.each([
    ['new names', '', 'spaces: { mni: MNI305 }'],
    ['a rule for a kept file', '', rule],
    ['a field for a sidecar that was unchanged', rule, `${rule}\nmetadata: { T2w: { EchoTime: 0.1 } }`],
  ])('%s give what a fresh migration would, and can be undone', async (_, before, after) => {
    const lab = await migrated(files, withIowa(before), { mode });
    writeFiles(lab.folder, withIowa(after));
    await lab.migrate({ mode });
    expect(snapshot(lab.out)).toEqual(snapshot((await migrated(files, withIowa(after), { mode })).out));
    expect([(await lab.verify()).findings, (await lab.status()).state, (await lab.undo()).findings]).toEqual([
      [],
      'complete',
      [],
    ]);
    expect(snapshot(lab.archive)).toEqual(snapshot(new Lab(files).archive));
  });
});

test('a damaged file that was moved and then restored gets its name, and undo brings back the good version', async () => {
  const source = session().native('T1w_pre-01-dn.nii.gz');
  const lab = await migrated({ [source]: 'damaged' }, {}, { mode: 'move' });
  lab.add({ [source]: image() });
  await lab.migrate({ mode: 'move' });
  expect(lab.bytes(session().derived('iowa', 'desc-dn_T1w.nii.gz'))).toEqual(image());
  expect(codesOf((await lab.undo()).findings)).toEqual(['left-alone']);
  expect(fs.readFileSync(path.join(lab.archive, source))).toEqual(image());
});

test('a converted file whose original has been deleted is neither removed nor replaced', async () => {
  const step = session().native('T1w_pre-01-dn');
  const lab = await migrated(
    { ...FIRST, [`${step}.nii.gz`]: image(), [`${step}.json`]: { Precious: 1 } },
    {},
    { mode: 'move' },
  );
  fs.rmSync(path.join(lab.out, 'sourcedata'), { recursive: true });
  const before = snapshot(lab.out);
  const findings = await refusalOf(lab.migrate({ mode: 'move' }));
  expect(findings.map(({ code, path: file }) => `${code} ${file.replace(/.*_ses-1_/, '')}`)).toEqual(
    [
      'space-ACPC_atlas-HDAtlas20_seg-dustCleaned_stats.tsv',
      'desc-dn_T1w.json',
      'label-a_mask.json',
      'label-a_mask.nii.gz',
    ].map((name) => `last-copy ${name}`),
  );
  expect(snapshot(lab.out)).toEqual(before);
});

test('the output, the plan and the mapping may lie in the archive', async () => {
  const lab = new Lab({ ...FIRST, ...withIowa('') });
  Object.assign(lab, {
    out: path.join(lab.archive, 'bids'),
    planFile: path.join(lab.archive, 'plan.jsonl'),
    mappings: [path.join(lab.archive, 'lab.yaml')],
  });
  await lab.migrate({ mode: 'move' });
  await lab.plan({ mode: 'move' });
  expect(lab.summary.counts).toEqual({ mapped: 6, kept: 0, skipped: 0, unmatched: 0 });
  expect((await lab.apply()).written).toBe(0);
});
