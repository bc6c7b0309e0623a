import { gunzipSync, gzipSync } from 'node:zlib';
import { nifti, niftiParts } from '../../fixtures/nifti.js';
import { image, migrated, planned, series, session, withIowa } from '../helpers/lab.js';

const s = session();
const T1 = s.raw('anat', 'T1w.nii.gz');
const [MASK, LABELS, PROBABILITY] = ['mask-brain', 'pre-05-seg', 'pre-05-seg_class-gm'].map((rest) =>
  s.native(`T1w_${rest}.nii.gz`),
);
const BOLD = s.raw('func', 'task-rest_bold.nii.gz');
const json = (source) => source.replace('.nii.gz', '.json');
const float = { type: 'float32' };

describe('content that can be repaired without a guess', () => {
  test.each([
    ['an uncompressed .nii.gz', T1, nifti([1, 2]), nifti([1, 2])],
    ['a 0/255 mask', MASK, gzipSync(nifti([0, 255], { type: 'int16' })), nifti([0, 1], { slope: 1 })],
    [
      'labels such as 16.9999',
      LABELS,
      gzipSync(nifti([0, 16.9999], float)),
      nifti([0, 17], { type: 'int32', slope: 1 }),
    ],
    [
      'a T1w with a fourth dimension of 1',
      T1,
      gzipSync(nifti([1, 2], { shape: [2, 1, 1, 1] })),
      nifti([1, 2]),
    ],
  ])('%s is rewritten, and the original kept', async (_, source, bytes, expected) => {
    const lab = await migrated({ [source]: bytes });
    expect(gunzipSync(lab.bytes(lab.targetOf(source)))).toEqual(expected);
    expect(lab.bytes(`sourcedata/${source}`)).toEqual(bytes);
    expect([lab.fateOf(source), lab.findings('repaired').length]).toEqual(['mapped', 1]);
  });

  test('a pair becomes one file', async () => {
    const { header, voxels } = niftiParts([1, 2], { paired: true });
    const lab = await migrated({ [s.raw('anat', 'T1w.hdr')]: header, [s.raw('anat', 'T1w.img')]: voxels });
    expect(gunzipSync(lab.bytes(s.bids('T1w.nii.gz')))).toEqual(nifti([1, 2]));
    expect(lab.bytes(`sourcedata/${s.raw('anat', 'T1w.img')}`)).toEqual(voxels);
    expect(lab.summary.counts).toMatchObject({ mapped: 2, kept: 0 });
  });

  test('the extension follows the bytes', async () => {
    const lab = await planned({
      [s.raw('anat', 'T1w.nii')]: image(),
      [s.raw('anat', 'T2w.nii')]: nifti([1]),
    });
    expect(['T1w.nii', 'T2w.nii'].map((name) => lab.targetOf(s.raw('anat', name)))).toEqual([
      s.bids('T1w.nii.gz'),
      s.bids('T2w.nii'),
    ]);
  });

  test('gradients in columns are turned into rows', async () => {
    const dwi = (extension) => s.raw('dwi', `dwi${extension}`);
    const lab = await migrated({
      [dwi('.nii.gz')]: series(2),
      [dwi('.bval')]: '0\r\n1000\r\n',
      [dwi('.bvec')]: '1 2 3\n4 5 6\n',
    });
    expect([lab.text(s.bids('dwi.bval', 'dwi')), lab.text(s.bids('dwi.bvec', 'dwi'))]).toEqual([
      '0 1000\n',
      '1 4\n2 5\n3 6\n',
    ]);
  });

  test('a sidecar in UTF-16 becomes UTF-8', async () => {
    const lab = await migrated({
      [T1]: image(),
      [json(T1)]: Buffer.from('\ufeff{"InstitutionName": "Zürich"}', 'utf16le'),
    });
    expect(lab.text(s.bids('T1w.json'))).toBe('{\n  "InstitutionName": "Zürich"\n}\n');
  });

  test("the lab's own columns of events stay as they are", async () => {
    const [source, text] = [
      s.raw('func', 'task-a_events.tsv'),
      'onset\tduration\ttrial_type\tbuttons\tnote\n1\t2\tnull\t1,2\t1 2 3\n3\tn/a\tNA\t3\tn/a\n',
    ];
    const lab = await migrated({ [source]: text });
    expect([lab.text(lab.targetOf(source)), lab.has('sourcedata')]).toEqual([text, false]);
  });

  test.each([
    ['no time', { timeStep: 0 }, ''],
    ['no unit', { timeStep: 2500, timeUnit: 'unknown' }, ''],
    ['a time that the lab contradicts', { timeStep: 1 }, 'metadata: { bold: { RepetitionTime: 2.5 } }'],
  ])("a header with %s gets the sidecar's repetition time", async (_, header, facts) => {
    const lab = await migrated(
      { [BOLD]: series(2, header), [json(BOLD)]: { RepetitionTime: 2.5 } },
      withIowa(facts),
    );
    expect(gunzipSync(lab.bytes(lab.targetOf(BOLD)))).toEqual(gunzipSync(series(2, { timeStep: 2.5 })));
  });

  test('events from a spreadsheet become BIDS events', async () => {
    const lab = await migrated({
      [s.raw('func', 'task-a_events.tsv')]: 'Kind;Onset;Duration\r\ngo;1,5;\r\n',
    });
    expect(lab.text(s.bids('task-a_events.tsv', 'func'))).toBe('onset\tduration\tKind\n1.5\tn/a\tgo\n');
  });
});

describe('what cannot be valid is kept with its companions, and the rest goes on', () => {
  const analyze = niftiParts([1], { paired: true });
  analyze.header.fill(0, 252);
  const DWI = s.raw('dwi', 'dwi.nii.gz');

  test.each([
    ['an empty image', { [T1]: '', [json(T1)]: {} }, 'damaged-file', 'empty'],
    ['a truncated image', { [T1]: image().subarray(0, -12) }, 'damaged-file', 'cut short'],
    [
      'Analyze',
      { [s.raw('anat', 'T1w.hdr')]: analyze.header, [s.raw('anat', 'T1w.img')]: analyze.voxels },
      'missing-metadata',
      'Analyze',
    ],
    [
      'a header alone',
      { [s.raw('anat', 'T1w.hdr')]: niftiParts([1], { paired: true }).header },
      'damaged-file',
      '.img',
    ],
    ['a broken sidecar', { [T1]: image(), [json(T1)]: '{"a": 1,}' }, 'damaged-file', 'not valid JSON'],
    ['interpolated labels', { [LABELS]: image([0, 1.4, 2], float) }, 'wrong-content', 'interpolated'],
    ['labels with NaN', { [LABELS]: image([NaN, 2], float) }, 'wrong-content', 'NaN'],
    ['a mask with several values', { [MASK]: image([0, 1, 2]) }, 'wrong-content', 'not a mask'],
    ['a mask of values near 0', { [MASK]: image([0, 0.004], float) }, 'wrong-content', 'close to 0'],
    [
      'milliseconds that a header calls seconds',
      { [BOLD]: series(2, { timeStep: 2000 }) },
      'missing-metadata',
      'RepetitionTime',
    ],
    [
      'a contrast whose sign is unclear',
      { [T1]: image(), [json(T1)]: { NegativeContrast: 'perhaps' } },
      'invalid-metadata',
      'true or false',
    ],
    [
      'a negative duration',
      { [s.raw('func', 'task-a_events.tsv')]: 'onset\tduration\n1\t-1\n' },
      'damaged-file',
      'duration',
    ],
    [
      'a local date',
      { 'nifti/01/1/sub-01_ses-1_scans.tsv': 'filename\tacq_time\nx\t3/1/2018\n' },
      'damaged-file',
      'acq_time',
    ],
    ['BOLD in three dimensions', { [BOLD]: image() }, 'wrong-content', '4 dimensions'],
    [
      'a time step with no unit',
      { [BOLD]: series(2, { timeUnit: 'unknown' }) },
      'missing-metadata',
      'RepetitionTime',
    ],
    [
      'a repetition time unlike the header',
      { [BOLD]: series(2), [json(BOLD)]: { RepetitionTime: 3 } },
      'invalid-metadata',
      'header says 2',
    ],
    [
      'a spin echo without its readout',
      { [s.raw('fmap', 'spinecho_pe-AP.nii.gz')]: image() },
      'missing-metadata',
      'TotalReadoutTime',
    ],
    [
      'an echo without its time',
      { [s.raw('anat', 'echo-1_T1w.nii.gz')]: image() },
      'missing-metadata',
      'EchoTime',
    ],
    ['several probabilities with no names', { [PROBABILITY]: series(3) }, 'missing-metadata', 'LabelMap'],
    [
      'a space with no reference',
      { [s.mni('T1w_mask-brain.nii.gz')]: image([1]) },
      'missing-metadata',
      'SpatialReference',
    ],
    ['diffusion without gradients', { [DWI]: series(2) }, 'missing-companion', '.bvec'],
    [
      'too few gradients',
      { [DWI]: series(2), [s.raw('dwi', 'dwi.bval')]: '0\n' },
      'damaged-file',
      '2 volumes',
    ],
  ])('%s', async (_, files, code, cause) => {
    const lab = await migrated({ ...files, [s.raw('anat', 'T2w.nii.gz')]: image() });
    expect(lab.summary.findings).toMatchObject([
      { code, severity: 'warning', message: expect.stringContaining(cause) },
    ]);
    expect(Object.keys(files).filter((source) => !lab.has(`sourcedata/${source}`))).toEqual([]);
    expect(lab.summary.counts).toMatchObject({ mapped: 1, kept: Object.keys(files).length });
  });

  test('images whose reference is damaged cite its kept copy', async () => {
    const reference = s.baw('TissueClassify/t1_average_BRAINSABC.nii.gz');
    const lab = await migrated({
      [reference]: '',
      [s.baw('TissueClassify/POSTERIOR_WM.nii.gz')]: image([1]),
    });
    expect(
      lab.json(s.derived('baw-x', 'space-ACPC_seg-BRAINSABC_label-WM_probseg.json')).SpatialReference,
    ).toBe(`bids:raw:sourcedata/${reference}`);
  });
});

test('--inspect all checks probabilities and every gzip stream', async () => {
  const corrupt = gzipSync(nifti(Array(2000).fill(1)), { level: 0 });
  corrupt[corrupt.length - 6] ^= 1;
  const files = { [PROBABILITY]: image([0, 100]), [T1]: corrupt, 'dicom/a.tar.gz': corrupt };
  expect((await planned(files, {}, { inspect: 'headers' })).summary.counts.mapped).toBe(2);
  const lab = await planned(files, {}, { inspect: 'all' });
  expect(lab.summary.counts).toMatchObject({ mapped: 0, kept: 3 });
  expect(lab.summary.findings.map(({ path }) => path)).toEqual(['dicom/a.tar.gz', T1, PROBABILITY]);
});

describe('metadata', () => {
  test("the repetition time is the header's, in seconds, and the task is the name's", async () => {
    const lab = await migrated({ [BOLD]: series(2, { timeStep: 720, timeUnit: 'ms' }) });
    expect(lab.json(s.bids('task-rest_bold.json', 'func'))).toEqual({
      TaskName: 'rest',
      RepetitionTime: 0.72,
    });
  });

  test("the lab's facts fill gaps, and replace only what is invalid", async () => {
    const [ap, pa] = ['AP', 'PA'].map((direction) => s.raw('fmap', `spinecho_pe-${direction}.nii.gz`));
    const lab = await migrated(
      { [ap]: image(), [pa]: image(), [json(pa)]: { PhaseEncodingDirection: 'y', TotalReadoutTime: 0.07 } },
      withIowa(
        'metadata:\n  epi: { TotalReadoutTime: 0.05, PhaseEncodingDirection: j }\n  dir-AP_epi: { PhaseEncodingDirection: j- }',
      ),
    );
    expect(lab.json(s.bids('dir-AP_epi.json', 'fmap'))).toEqual({
      PhaseEncodingDirection: 'j-',
      TotalReadoutTime: 0.05,
    });
    expect(lab.json(s.bids('dir-PA_epi.json', 'fmap'))).toEqual({
      PhaseEncodingDirection: 'j',
      TotalReadoutTime: 0.07,
    });
  });

  test('the lab can strike out a placeholder', async () => {
    const lab = await migrated(
      { [T1]: image(), [json(T1)]: { InversionTime: 0, Site: 'A' } },
      withIowa('metadata: { T1w: { InversionTime: null } }'),
    );
    expect(lab.json(s.bids('T1w.json'))).toEqual({ Site: 'A' });
  });

  test('where earlier steps are gone, that none was a brain extraction is only assumed', async () => {
    const lab = await planned({
      [s.native('T1w_pre-05-bc.nii.gz')]: image(),
      [s.native('T2w_pre-01-bc.nii.gz')]: image(),
    });
    expect(lab.findings('assumed-metadata')).toMatchObject([{ path: s.native('T1w_pre-05-bc.nii.gz') }]);
  });

  test("a processed echo has its scan's echo time", async () => {
    const raw = s.raw('anat', 'echo-2_T1w.nii.gz');
    const lab = await migrated({
      [raw]: image(),
      [json(raw)]: { EchoTime: 0.01 },
      [s.native('echo-2_T1w_pre-01-dn.nii.gz')]: image(),
    });
    expect(lab.json(s.derived('iowa', 'echo-2_desc-dn_T1w.json')).EchoTime).toBe(0.01);
  });
});

describe('warnings about mapped images', () => {
  const named = Buffer.concat([
    Buffer.from([0x1f, 0x8b, 8, 8, 0, 0, 0, 0, 0, 3]),
    Buffer.from('Doe_Jane.nii\0'),
    image().subarray(10),
  ]);
  const reference = { [s.mni('T1w_pre-01-reg.nii.gz')]: image() };

  test.each([
    [
      'other-grid',
      { ...reference, [s.mni('T1w_mask-a.nii.gz')]: image([1], { shift: 0.5 }) },
      'lie elsewhere',
    ],
    ['other-grid', { ...reference, [s.mni('T1w_mask-a.nii.gz')]: image([1], { shape: [8, 1, 1] }) }, '8×1×1'],
    ['name-in-gzip-header', { [T1]: named }, 'Doe_Jane.nii'],
    ['no-orientation', { [T1]: image([1], { oriented: false }) }, 'qform'],
    [
      'metadata-differs',
      {
        [BOLD]: series(2),
        [json(BOLD)]: { RepetitionTime: 2 },
        [s.ts('task-rest_pre-01-a.nii.gz')]: series(4, { timeStep: 1 }),
      },
      'source has 2',
    ],
  ])('%s', async (code, files, cause) => {
    const lab = await planned(files);
    expect(lab.findings(code)).toMatchObject([{ message: expect.stringContaining(cause) }]);
    expect(lab.summary.counts.kept).toBe(0);
  });
});
