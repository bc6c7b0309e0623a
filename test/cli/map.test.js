import fs from 'node:fs';
import { migrate } from '../helpers/cli.js';
import { Lab, series, session } from '../helpers/lab.js';
import {
  agreeableUser,
  combinations,
  flatLayout,
  labels,
  mask,
  scan,
  spmLayout,
} from '../helpers/layouts.js';
import { CTRL_C, inOrder, mapLab } from '../helpers/robot.js';

const WHAT = 'What should happen';
const forEach = (name, bytes, ids = ['S01', 'S02']) =>
  Object.fromEntries(ids.map((id) => [name.replaceAll('ID', id), bytes]));
const mappingOf = (lab) => fs.readFileSync(lab.path('lab.yaml'), 'utf8');

test("SPM's layout is mapped by taking the proposals, and the rules read as a person's", async () => {
  const lab = new Lab(spmLayout());
  const { asked } = await mapLab(lab, agreeableUser);
  await lab.plan();
  expect([lab.summary.counts, asked.length]).toEqual([{ mapped: 28, kept: 4, skipped: 0, unmatched: 0 }, 6]);
  expect(lab.targetOf('controls/smith_j/c2smith_j_mprage.nii')).toBe(
    'derivatives/processed/sub-smithj/anat/sub-smithj_label-WM_probseg.nii',
  );
  expect(mappingOf(lab)).toContain(`rules:
  - match: '{group}/{sub}/{tissue:c1|c2|c3}{sub}_mprage.nii'
    to: 'label-{tissue}_probseg'
    dataset: processed
    values:
      tissue: { c1: GM, c2: WM, c3: CSF }
`);
});

test('a flat folder is mapped, with the pattern, count, examples and new names shown first', async () => {
  const lab = new Lab(flatLayout());
  const { asked } = await mapLab(lab, agreeableUser);
  await lab.plan();
  expect([lab.summary.counts, asked.length]).toEqual([{ mapped: 60, kept: 1, skipped: 0, unmatched: 0 }, 9]);
  expect(asked[0].screen).toMatch(
    /{sub}_{ses}_hippo_{side:L\|R}.nii.gz +12 files.*AB_034_v1_hippo_L.nii.gz.*subjects: AB_034, AB_035, CD_001.*voxels: binary.*→ .*sub-AB034_ses-v1_label-LeftHippocampus_mask/s,
  );
  expect(lab.targetOf('CD_001_v2_rest_run2.nii.gz')).toBe(
    'sub-CD001/ses-v2/func/sub-CD001_ses-v2_task-rest_run-2_bold.nii.gz',
  );
});

test('editing offers only what BIDS allows, and asks for what it requires', async () => {
  const lab = new Lab(forEach('ID/odd.nii.gz', scan));
  const { asked, screen } = await mapLab(
    lab,
    inOrder(
      [WHAT, /Give them/],
      ['What are these', /^T2w/],
      ['Which dataset', /another pipeline/],
      ['name', ['my pipeline', 'ants']],
      ['What else', [/^desc/]],
      ['desc-', ['not_valid', 'n4']],
      [WHAT, /Accept: desc-n4_T2w/],
      ['but the brain', /Yes/],
    ),
  );
  const offered = asked.find(({ kind }) => kind === 'tick').choices.map((name) => name.split(' ')[0]);
  expect(offered.sort()).toEqual([
    'acq',
    'ce',
    'chunk',
    'desc',
    'echo',
    'part',
    'rec',
    'res',
    'run',
    'space',
    'task',
  ]);
  expect(screen()).toContain('desc may hold only letters');
  await lab.migrate();
  expect(lab.json('derivatives/ants/sub-S01/anat/sub-S01_desc-n4_T2w.json').SkullStripped).toBe(true);
});

test('a required number and a label table are asked for, and checked', async () => {
  const lab = new Lab(
    {
      ...forEach('ID/aparc.nii.gz', labels),
      ...forEach('ID/rest.nii.gz', series(2, { timeUnit: 'unknown' })),
    },
    { 'names.txt': '17 Left\n53 Right\n' },
  );
  await mapLab(
    lab,
    inOrder(
      [WHAT],
      ['names the labels', [lab.path('missing.txt'), lab.path('names.txt')]],
      [WHAT],
      ['RepetitionTime', ['fast', '2']],
    ),
  );
  await lab.migrate();
  expect(mappingOf(lab)).toContain('labels: names.txt');
  expect(lab.names('derivatives/processed/seg-aparc_dseg.tsv')[53]).toBe('Right');
  expect(lab.json('sub-S01/func/sub-S01_task-rest_bold.json').RepetitionTime).toBe(2);
});

test('a fact that the user does not know is not made up', async () => {
  const lab = new Lab(forEach('ID/t1_brain.nii.gz', scan));
  await mapLab(lab, inOrder([WHAT], ['but the brain', /know/], ['Save the rule anyway', true]));
  expect((await lab.plan()).findings('missing-metadata')).toHaveLength(2);
});

test('a collision is shown, and cannot be accepted', async () => {
  const lab = new Lab({ ...forEach('ID/mprage.nii.gz', scan), ...forEach('ID/t1.nii.gz', scan) });
  const { asked } = await mapLab(lab, inOrder([WHAT, /Accept/], [WHAT, /Skip/]));
  expect(asked[1].screen).toContain(
    'S01/t1.nii.gz and S01/mprage.nii.gz would both become sub-S01/anat/sub-S01_T1w.nii.gz',
  );
  expect(asked[1].choices.join()).not.toContain('Accept');
  expect((await lab.plan()).summary.counts).toMatchObject({ mapped: 2, skipped: 2 });
});

describe('correcting the IDs', () => {
  test('swaps subject and session, for the patterns that start alike too', async () => {
    const names = combinations(['1', '2'], ['101', '102', '103'], ['t1', 't2']);
    const lab = new Lab(Object.fromEntries(names.map((parts) => [`${parts.join('/')}.nii.gz`, scan])));
    await mapLab(lab, inOrder([WHAT, /Correct/], ['subject', /101/], ['session', /1, 2/]));
    expect((await lab.plan()).targetOf('2/103/t2.nii.gz')).toBe(
      'sub-103/ses-2/anat/sub-103_ses-2_T2w.nii.gz',
    );
  });

  test('makes a fixed folder the subject', async () => {
    const lab = new Lab({ 'pilot/pilot_t1.nii.gz': scan });
    await mapLab(lab, inOrder([WHAT, /Correct/], ['subject', /folder pilot/], ['session', /none/]));
    expect((await lab.plan()).targetOf('pilot/pilot_t1.nii.gz')).toBe('sub-pilot/anat/sub-pilot_T1w.nii.gz');
  });

  test('takes a typed pattern', async () => {
    const lab = new Lab(forEach('ID_t1.nii.gz', scan, ['101a', '101b', '102a']));
    await mapLab(
      lab,
      inOrder(
        [WHAT, /Correct/],
        ['subject', /type the pattern/],
        ['The pattern', ['{sub', '{sub}{ses:a|b}_t1.nii.gz']],
      ),
    );
    expect((await lab.plan()).targetOf('101b_t1.nii.gz')).toBe('sub-101/ses-b/anat/sub-101_ses-b_T1w.nii.gz');
  });
});

test('a whole folder is one answer, and passing leaves files unmatched', async () => {
  const lab = new Lab({
    ...forEach('ID/fs/a/x.mgz', 'x'),
    ...forEach('ID/fs/y.log', 'y'),
    ...forEach('ID/z.txt', 'z'),
  });
  const { asked } = await mapLab(
    lab,
    inOrder(
      [WHAT, /whole folder/],
      ['Which folder', /fs\/\*\* +\(4 files/],
      ['unmatched files', /Keep/],
      [WHAT, /Pass/],
    ),
  );
  expect([(await lab.plan()).summary.counts, asked.length]).toEqual([
    { mapped: 0, kept: 4, skipped: 0, unmatched: 2 },
    4,
  ]);
});

test("Ctrl-C loses nothing, and the file's own text stays", async () => {
  const before =
    '# Our notes\nversion: 1\nrules:\n    # by the lab\n    -   { match: "old/**",   skip: gone }\n';
  const lab = new Lab(
    { ...forEach('ID/t1.nii.gz', scan), ...forEach('ID/t2.nii.gz', scan) },
    { 'lab.yaml': before },
  );
  await expect(mapLab(lab, inOrder([WHAT], [WHAT, CTRL_C]))).rejects.toMatchObject({
    name: 'ExitPromptError',
  });
  expect(mappingOf(lab)).toBe(`${before}\n    - match: '{sub}/t1.nii.gz'\n      to: T1w\n`);
});

test('a new rule takes no file from an included mapping', async () => {
  const known = session().raw('anat', 'T1w.nii.gz');
  const lab = new Lab(
    { [known]: scan, 'nifti/notes.txt': 'x', ...forEach('ID/notes.txt', 'x') },
    { 'lab.yaml': 'version: 1\ninclude: [iowa]\n' },
  );
  await mapLab(lab, inOrder([WHAT, /Skip/]));
  await lab.plan();
  expect([lab.fateOf(known), lab.fateOf('nifti/notes.txt'), lab.fateOf('S01/notes.txt')]).toEqual([
    'mapped',
    'kept',
    'skipped',
  ]);
});

describe('without a terminal', () => {
  const files = {
    ...forEach('ID/t1.nii.gz', scan),
    ...forEach('ID/t1_brain.nii.gz', scan),
    ...forEach('ID/thing.nii.gz', mask),
  };
  const MAP = ['map', 'archive', '--mapping', 'lab.yaml'];

  test('--yes saves what is sure, drafts the rest, and invents no fact', () => {
    const lab = new Lab(files);
    const { patterns, counts } = JSON.parse(migrate(lab.folder, [...MAP, '--yes', '--json']).stdout);
    expect([patterns.map(({ saved }) => saved), counts.unmatched]).toEqual([[true, false, false], 4]);
    const text = mappingOf(lab);
    expect(text).toMatch(
      /to: T1w\n\n {2}# Draft: 2 files; BIDS requires SkullStripped.*\n {2}# - match: '{sub}\/t1_brain.nii.gz'.*only the voxels suggest mask/s,
    );
    expect(text).not.toContain('SkullStripped:');
    migrate(lab.folder, [...MAP, '--yes']);
    expect(mappingOf(lab)).toBe(text);
  });

  test('map refuses, and plan does not prompt', () => {
    const lab = new Lab(files);
    expect(migrate(lab.folder, MAP)).toMatchObject({ status: 1, stderr: expect.stringContaining('--yes') });
    expect(migrate(lab.folder, ['plan', 'archive', '--out', 'bids'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/migrate map archive.*migrates no file/s),
    });
    expect(fs.readdirSync(lab.folder).sort()).toEqual(['archive', 'migration.plan.jsonl']);
  });
});

test('a series beside its second echo is the first', async () => {
  const lab = new Lab({
    ...forEach('ID/rest.nii.gz', series(40)),
    ...forEach('ID/rest_e2.nii.gz', series(40)),
    ...forEach('ID/rest_e3.nii.gz', series(40)),
  });
  await mapLab(lab, (question) => (question.message.includes('EchoTime') ? '0.03' : agreeableUser(question)));
  await lab.plan();
  expect(['S01/rest.nii.gz', 'S01/rest_e2.nii.gz'].map((path) => lab.targetOf(path))).toEqual([
    'sub-S01/func/sub-S01_task-rest_echo-1_bold.nii.gz',
    'sub-S01/func/sub-S01_task-rest_echo-2_bold.nii.gz',
  ]);
});
