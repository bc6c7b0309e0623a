import { image, Lab, migrated, planned, session, withIowa } from '../helpers/lab.js';

const [a, b, c] = ['01', '02', '03'].map((sub) => session(sub));
const DUST = 'JointFusion/JointFusion_HDAtlas20_2015_dustCleaned_label.nii.gz';
const TABLE = 'derivatives/baw-x/atlas-HDAtlas20_seg-dustCleaned_dseg.tsv';
const own = (s) => s.derived('baw-x', 'space-ACPC_atlas-HDAtlas20_seg-dustCleaned_dseg.tsv');

function workup(s, labels, csv, file = DUST) {
  return {
    [s.baw('TissueClassify/t1_average_BRAINSABC.nii.gz')]: image(),
    [s.baw(file)]: image(labels, { type: 'int32' }),
    ...(csv && { [s.baw('JointFusion/allVol/labelVolume.csv')]: `LabelCode,LabelName,Volume_mm3\n${csv}` }),
  };
}

test('one table covers every value in the voxels of all sessions, and no other', async () => {
  const lab = await migrated({
    ...workup(a, [0, 17, 7777], '0,Unknown,1\n17,Our-Hippocampus,1\n53,Absent,0'),
    ...workup(b, [2011, 15071]),
  });
  expect(lab.names(TABLE)).toEqual({
    0: 'Background',
    17: 'Our-Hippocampus',
    2011: 'ctx-rh-lateraloccipital',
    7777: 'unnamed-7777',
    15071: 'Cerebellar_Vermal_Lobules_I-V',
  });
  expect(lab.findings('unnamed-labels')).toMatchObject([
    { path: TABLE, message: expect.stringContaining('7777') },
  ]);
});

test("BRAINSABC's 1 is white matter, and maps to the standard 2", async () => {
  const lab = await migrated(workup(a, [1, 2], undefined, 'TissueClassify/complete_brainlabels_seg.nii.gz'));
  expect(lab.rows('derivatives/baw-x/seg-brainlabels_dseg.tsv').slice(1)).toMatchObject([
    { index: '1', name: 'White matter', mapping: '2' },
    { index: '2', name: 'Surface gray matter', mapping: '8' },
  ]);
});

test('an image whose names disagree gets a table of its own', async () => {
  const lab = await migrated({
    ...workup(a, [7001, 7002], '7001,Odd,1\n7002,Other,1'),
    ...workup(b, [7001], '7001,Usual,1'),
    ...workup(c, [7001], '7001,Usual,1'),
  });
  expect(lab.names(TABLE)).toEqual({ 0: 'Background', 7001: 'Usual' });
  expect(lab.names(own(a))).toEqual({ 0: 'Background', 7001: 'Odd', 7002: 'Other' });
  expect(lab.has(own(b))).toBe(false);
  expect(lab.findings('labels-disagree')).toMatchObject([{ path: a.baw(DUST) }]);
});

test('a session without its table borrows names from its like', async () => {
  const lab = await migrated({ ...workup(a, [7001], '7001,Ours,1'), ...workup(b, [7001]) });
  expect([lab.names(TABLE)[7001], lab.has(own(b))]).toEqual(['Ours', false]);
});

test('names are made unique', async () => {
  const lab = await migrated(workup(a, [1, 2, 3], '1,Same,1\n2,Same,1\n3,Background,1'));
  expect(lab.names(TABLE)).toEqual({ 0: 'Background', 1: 'Same-1', 2: 'Same-2', 3: 'Background-3' });
});

describe("a tissue segmentation's numbering is the lab's to state", () => {
  const files = {
    [a.native('T1w_pre-05-seg.nii.gz')]: image([1, 2]),
    [a.native('T2w_pre-05-seg.nii.gz')]: image([1, 4]),
  };

  test('without a table, the default order of BIDS is not left to apply', async () => {
    expect((await migrated(files)).names('derivatives/iowa/dseg.tsv')).toEqual({
      0: 'Background',
      1: 'unnamed-1',
      2: 'unnamed-2',
    });
  });

  test('a table for dseg neither names nor is inherited by another segmentation', async () => {
    const lab = await migrated(files, withIowa('labels:\n  dseg: { names: { 1: CSF, 2: GM } }'));
    expect(lab.names('derivatives/iowa/dseg.tsv')).toEqual({ 0: 'Background', 1: 'CSF', 2: 'GM' });
    expect(lab.names(a.derived('iowa', 'desc-T2w_dseg.tsv'))).toEqual({
      0: 'Background',
      1: 'unnamed-1',
      4: 'unnamed-4',
    });
    expect(lab.has('derivatives/iowa/desc-T2w_dseg.tsv')).toBe(false);
  });

  test("a table beside one image does not misname that image's neighbour", async () => {
    const lab = await migrated({
      [a.native('T1w_pre-05-seg.nii.gz')]: image([1]),
      [a.native('T1w_pre-05-seg.tsv')]: 'index\tname\n1\tBeside\n',
      [a.native('run-2_T1w_pre-05-seg.nii.gz')]: image([1]),
    });
    expect(lab.names('derivatives/iowa/dseg.tsv')[1]).toBe('Beside');
    expect(lab.names(a.derived('iowa', 'run-2_dseg.tsv'))[1]).toBe('unnamed-1');
  });
});

describe('--labels', () => {
  const atlas = workup(a, [0, 1, 2], undefined, 'WarpedAtlas2Subject/hncma_atlas.nii.gz');
  const withTable = (selector, text) => {
    const lab = new Lab(atlas, { 'table.txt': text });
    return lab.migrate({ labels: { [selector]: lab.path('table.txt') } });
  };

  test.each(['HNCMA', 'atlas-HNCMA_dseg', 'baw-atlas'])('picks a segmentation by %s', async (selector) => {
    const lab = await withTable(selector, '1 Left 255 0 0 0\r\n2 Right 0 0 255 0\r\n');
    expect(lab.text('derivatives/baw-x/atlas-HNCMA_dseg.tsv')).toBe(
      'index\tname\tcolor\n0\tBackground\tn/a\n1\tLeft\t#ff0000\n2\tRight\t#0000ff\n',
    );
    expect(lab.summary.findings).toEqual([]);
  });

  test('a selector that picks nothing is reported', async () => {
    expect((await withTable('HNMCA', '1 A')).findings('unused-fact')[0].message).toContain(
      'Did you mean "HNCMA"?',
    );
  });

  test('a table that counts from 0 names no region', async () => {
    expect((await withTable('HNCMA', '0 Frontal_Pole\n1 Insula')).findings('labels-shifted')).toHaveLength(1);
  });
});

test('a broken table in the archive is reported, and the built-in names serve', async () => {
  const lab = await migrated(workup(a, [17], 'x,y,z'));
  expect([lab.findings('unreadable-labels').length, lab.names(TABLE)[17]]).toEqual([1, 'Left-Hippocampus']);
});

test('--inspect headers says that the table was not checked', async () => {
  expect(
    (await planned(workup(a, [17]), {}, { inspect: 'headers' })).findings('labels-not-checked'),
  ).toHaveLength(1);
});

test('two rules that read one table with different edits each get their own names', async () => {
  const mapping = `version: 1
datasets: { d: {} }
rules:
  - { match: '{sub}/a.nii.gz', to: seg-a_dseg, dataset: d, edit: { columns: { rename: { name: old, long: name } } } }
  - { match: '{sub}/b.nii.gz', to: seg-b_dseg, dataset: d, labels: [{ file: /1/a.tsv }] }
`;
  const table = 'index\tname\tlong\n1\tShort\tLong\n';
  const lab = await migrated(
    { '1/a.nii.gz': image([1]), '1/a.tsv': table, '1/b.nii.gz': image([1]) },
    { 'lab.yaml': mapping },
  );
  expect(['a', 'b'].map((seg) => lab.names(`derivatives/d/seg-${seg}_dseg.tsv`)[1])).toEqual([
    'Long',
    'Short',
  ]);
});
