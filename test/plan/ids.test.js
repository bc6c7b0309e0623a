import { codesOf, image, Lab, migrated, planned, refusalOf, session } from '../helpers/lab.js';

const scans = (...sessions) =>
  Object.fromEntries(sessions.map(([sub, ses]) => [session(sub, ses).raw('anat', 'T1w.nii.gz'), image()]));

function withTable(files, table) {
  const lab = new Lab(files, { 'ids.csv': table });
  return lab.plan({ ids: lab.path('ids.csv') });
}

test('an ID is cleaned the same way everywhere, and the old one is recorded', async () => {
  const old = session('AB_034', '2018-03-01');
  const lab = await migrated({
    ...scans(['AB_034', '2018-03-01'], ['0050772', '01']),
    [old.native('T1w_pre-01-dn.nii.gz')]: image(),
  });
  const clean = session('AB034', '20180301');
  expect(lab.json(clean.derived('iowa', 'desc-dn_T1w.json')).Sources).toEqual([
    `bids:raw:${clean.bids('T1w.nii.gz')}`,
  ]);
  expect(lab.text('participants.tsv')).toBe(
    'participant_id\tsource_id\nsub-0050772\t0050772\nsub-AB034\tAB_034\n',
  );
  expect(lab.text('sub-AB034/sub-AB034_sessions.tsv')).toBe(
    'session_id\tsource_id\nses-20180301\t2018-03-01\n',
  );
});

test.each([
  [
    ['AB_034', '1'],
    ['AB-034', '2'],
  ],
  [
    ['ab1', '1'],
    ['AB1', '2'],
  ],
  [
    ['01', '1-1'],
    ['01', '11'],
  ],
])('%j and %j are an error', async (a, b) => {
  const lab = await planned(scans(a, b));
  expect(lab.findings('id-collision')).toMatchObject([{ severity: 'error' }]);
  expect(codesOf(await refusalOf(lab.apply()))).toContain('id-collision');
});

test('a table renames subjects and sessions', async () => {
  const lab = await withTable(
    scans(['0050772', '9'], ['0050772', '8']),
    'subject,session,new_subject,new_session\n0050772,9,sub-001,pre\n',
  );
  await lab.apply();
  expect([
    lab.has(session('001', 'pre').bids('T1w.nii.gz')),
    lab.has(session('001', '8').bids('T1w.nii.gz')),
  ]).toEqual([true, true]);
  expect(lab.rows('participants.tsv')).toEqual([{ participant_id: 'sub-001' }]);
  expect(codesOf(lab.summary.findings)).toEqual(['id-not-in-table']);
});

test.each([
  ['subject,new_subject\n50772,01', '"50772", but the archive has "0050772"'],
  ['session,new_session\n3/1/2018,pre', '"3/1/2018", but the archive has "2018-03-01"'],
])('a near miss is an error: %j', async (table, message) => {
  const lab = await withTable(scans(['0050772', '2018-03-01']), table);
  expect(lab.findings('id-near-miss')).toMatchObject([
    { severity: 'error', message: expect.stringContaining(message) },
  ]);
});

test('a table may join two spellings of an ID, but not two subjects', async () => {
  const collisions = async (other) =>
    (await withTable(scans(['A_1', '1'], [other, '2']), `old,new\nA_1,x\n${other},x`)).findings(
      'id-collision',
    );
  expect([(await collisions('A-1')).length, (await collisions('B_2')).length]).toEqual([0, 1]);
});

test('rows that contradict each other are refused', async () => {
  expect(await refusalOf(withTable(scans(['1', '1']), 'old,new\n1,a\n1,b'))).toMatchObject([
    { message: expect.stringContaining('Line 3') },
  ]);
});

test('a name that can be split in two ways is kept', async () => {
  const lab = await planned(
    { 'AB_034_1_T1.nii.gz': image(), '被験者_1_T1.nii.gz': image() },
    { 'lab.yaml': "version: 1\nrules: [{ match: '{sub}_{ses}_T1.nii.gz', to: T1w }]" },
  );
  expect(codesOf(lab.summary.findings)).toEqual(['ambiguous-id', 'unusable-label']);
  expect(lab.summary.counts.kept).toBe(2);
});

describe('a table that makes sessions of subjects', () => {
  const RULE = "version: 1\nrules: [{ match: '{sub}[/{ses}]/t1.nii.gz', to: T1w }]\n";
  const VISITS = { 'AB_v1/t1.nii.gz': image(), 'AB_v2/t1.nii.gz': image() };
  const withRows = (files, rows) => {
    const lab = new Lab(files, { 'lab.yaml': RULE, 'ids.csv': `subject,new_subject,new_session\n${rows}\n` });
    return lab.plan({ ids: lab.path('ids.csv') });
  };

  test('joins the visits of one person', async () => {
    const lab = await withRows(VISITS, 'AB_v1,AB,1\nAB_v2,AB,2');
    await lab.apply();
    expect([lab.targetOf('AB_v2/t1.nii.gz'), lab.summary.findings]).toEqual([
      'sub-AB/ses-2/anat/sub-AB_ses-2_T1w.nii.gz',
      [],
    ]);
    expect(lab.rows('participants.tsv')).toEqual([{ participant_id: 'sub-AB' }]);
  });

  test.each([
    ['the same session', VISITS, 'AB_v1,AB,1\nAB_v2,AB,1', 'id-collision'],
    ['a session to only one', VISITS, 'AB_v1,AB,1\nAB_v2,AB,', 'id-collision'],
    ['a session to files that have one', { 'AB/x/t1.nii.gz': image() }, 'AB,AB,1', 'bad-table'],
  ])('may not give %s', async (_, files, rows, code) => {
    expect(codesOf((await withRows(files, rows)).summary.findings)).toContain(code);
  });

  test('is not needed to notice raw scans with and without a session', async () => {
    const lab = await planned(
      { 'A/t1.nii.gz': image(), 'A/x/t1.nii.gz': image(), 'B/t1.nii.gz': image() },
      { 'lab.yaml': RULE },
    );
    expect(lab.findings('session-missing')).toMatchObject([{ path: 'A/t1.nii.gz', severity: 'error' }]);
  });
});
