import { explain } from '../../src/migration/explain.ts';
import { snapshot } from '../helpers/folders.js';
import { image, Lab, migrated, planned } from '../helpers/lab.js';
import { workbook } from '../helpers/workbook.js';

const mapping = (...rules) => ({
  'lab.yaml': `version: 1\ndatasets: { d: {} }\nrules: [{ ${rules.join(' }, { ')} }]\n`,
});
const EVENTS = 'sub-a/func/sub-a_task-go_events.tsv';
const messages = (lab, code) => lab.findings(code).map(({ message }) => message);

describe('events', () => {
  const RULE = mapping("match: '{sub}/log.txt', to: task-go_events.tsv");
  const CLEAN = 'onset\tduration\ttrial_type\tresponse_time\n1.5\t2\tgo on\t0.412\n6\t2\tNone\tn/a\n';

  test.each([
    [
      "R's NA and row names",
      '"onset" "duration" "trial_type" "response_time"\n"1" 1.5 2 "go on" 0.412\n"2" 6 2 "None" NA\n',
    ],
    [
      "pandas's index and None",
      ',onset,duration,trial_type,response_time\n3,1.5,2,go on,0.412\n0,6,2,None,None\n',
    ],
    [
      'capitals and decimal commas',
      'ONSET\tDURATION\tTrial Type\tRESPONSE_TIME\n1,5\t2\tgo on\t0,412\n6\t2\tNone\t\n',
    ],
    [
      'aligned columns',
      'onset  duration  trial_type  response_time\n1.5    2         go on       0.412\n6      2         None        NaN\n',
    ],
    [
      'a workbook',
      workbook({
        Log: [
          ['onset', 'duration', 'trial_type', 'response_time'],
          [1.5, 2, 'go on', 0.4120000000000001],
          [6, 2, 'None', null],
        ],
      }),
    ],
  ])('with %s are the clean ones', async (_, content) => {
    expect((await migrated({ 'a/log.txt': content }, RULE)).text(EVENTS)).toBe(CLEAN);
  });

  test('that are valid keep every byte, though a cell looks like a formula', async () => {
    const valid = 'onset\tduration\ttrial_type\n-1\t2\t-reward\n';
    expect((await migrated({ 'a/log.txt': valid }, RULE)).text(EVENTS)).toBe(valid);
  });

  test('that are rewritten get no formula, and a note says so', async () => {
    const lab = await migrated({ 'a/log.txt': 'onset,duration,cue\n-1,2,=1+1\n3,2,+\n' }, RULE);
    expect(lab.text(EVENTS)).toBe("onset\tduration\tcue\n-1\t2\t'=1+1\n3\t2\t+\n");
    expect(messages(lab, 'repaired')).toContainEqual(expect.stringMatching(/apostrophe before it, in cue/));
  });

  test('lose the points that part thousands beside a decimal comma', async () => {
    const lab = await migrated({ 'a/log.txt': 'onset\tduration\n987,5\t2\n1.080,5\t2\n1.200\t2\n' }, RULE);
    expect(lab.rows(EVENTS).map(({ onset }) => onset)).toEqual(['987.5', '1080.5', '1200']);
  });

  test('keep a list as text, and a quotation that spans rows as three events', async () => {
    const lab = await migrated(
      { 'a/log.txt': 'onset\tduration\tkeys\tword\n1\t1\t10,12\t"Come\n2\t1\t3\there\n3\t1\t4\tnow"\n' },
      RULE,
    );
    expect(lab.rows(EVENTS).map(({ keys, word }) => `${keys} ${word}`)).toEqual([
      '10,12 """Come"',
      '3 here',
      '4 now"',
    ]);
  });

  test.each([
    [
      'onset\tduration\tnote\n1\t4\t0.5\t\n2\t9\t0.5\t\n',
      /two ways: with a separator at the end of each row, or with a first column that numbers/,
    ],
    [
      'onset,duration,word\n1,1,"Come\n2,1,here"\n',
      /two ways: with lines 2 to 3 as one row, or with each as a row/,
    ],
    ['onset,duration\n1,5,2\n2,5,2\n', /Line 2 has more cells/],
    ['\tonset\tduration\nx\t1\t2\n', /Column 1 has no name/],
    ['1 2 1\n', /no header row.*convert: headerless/],
  ])('%j are kept', async (content, message) => {
    expect(messages(await planned({ 'a/log.txt': content }, RULE), 'damaged-file')).toEqual([
      expect.stringMatching(message),
    ]);
  });

  test('lose no line without a note, and explain says how they were read', async () => {
    const lab = await planned(
      { 'a/log.txt': 'Run 1\n;onset;duration\n0;1,5;2\n# pause\n;onset;duration\n1;9;2\n' },
      RULE,
    );
    expect(messages(lab, 'table-trimmed')).toEqual([
      expect.stringContaining('first column is left out'),
      'Line 1 is left out: above the header.',
      'Line 4 is left out: a comment.',
      'Line 5 is left out: the header again.',
    ]);
    expect((await explain('a/log.txt', { planFile: lab.planFile })).reading).toEqual([
      'UTF-8',
      'semicolons between columns',
      'the header on line 2',
      'a first column that numbers the rows',
      'decimal commas',
    ]);
  });

  test('agree with their sidecar, or are kept', async () => {
    const files = (cell) => ({
      'a/log.txt': `onset\tduration\tkind\tdelay\n1\t1\tgo\t${cell}\n2\t1\tstop\t3\n`,
      'a/log.json': { kind: { Levels: { go: 'Press' } }, delay: { Units: 's' } },
    });
    const lab = await migrated(files('NA'), RULE);
    expect([lab.rows(EVENTS)[0].delay, lab.json(EVENTS.replace('tsv', 'json')).kind.Levels]).toEqual([
      'n/a',
      { go: 'Press', stop: 'The legacy archive does not describe it.' },
    ]);
    expect(messages(await planned(files('late'), RULE), 'invalid-metadata')).toEqual([
      expect.stringContaining('delay holds "late"'),
    ]);
  });

  test('keep a condition named NA under columns:, too', async () => {
    const rule = mapping(
      "match: '{sub}/log.txt', to: task-go_events, columns: { onset: t, duration: d, trial_type: kind }",
    );
    const lab = await migrated({ 'a/log.txt': ',t,d,kind\n0,1,1,NA\n0,2,1,PA\n' }, rule);
    expect(lab.rows(EVENTS).map((row) => row.trial_type)).toEqual(['NA', 'PA']);
  });

  test('with response times in milliseconds lose that column', async () => {
    const lab = await planned({ 'a/log.txt': 'onset,duration,Response Time\n1,1,412\n' }, RULE);
    expect(messages(lab, 'impossible-value')).toEqual([expect.stringContaining('milliseconds')]);
    expect(lab.operations.find(({ target }) => target?.endsWith('_events.tsv')).text).toBe(
      'onset\tduration\n1\t1\n',
    );
  });
});

describe('a file for each condition', () => {
  const RULE = mapping(
    "match: '{sub}/{trial_type}.txt', to: task-go_events, convert: headerless, columns: { onset: 1, duration: 2, weight: 3 }, join: trial_type, values: { trial_type: { ev2: houses } }",
  );

  test('gives one table in the order of time, and can be taken back', async () => {
    const files = {
      'a/absent.txt': '\n',
      'a/ev2.txt': '10\t4 1\n',
      'a/faces.txt': '2 4 1\n30.5 4 -1\n',
      'a/misses.txt': '0 0 0\n',
    };
    const lab = new Lab({ ...files, 'b/faces.txt': '1 2 1\n' }, RULE);
    const before = snapshot(lab.archive);
    await lab.migrate({ mode: 'move' });
    expect(lab.text(EVENTS)).toBe(
      'onset\tduration\tweight\ttrial_type\n2\t4\t1\tfaces\n10\t4\t1\thouses\n30.5\t4\t-1\tfaces\n',
    );
    expect(lab.rows(EVENTS.replaceAll('-a', '-b'))).toMatchObject([{ trial_type: 'faces' }]);
    expect(messages(lab, 'table-trimmed')).toEqual([
      expect.stringMatching(/^absent/),
      expect.stringMatching(/^misses/),
    ]);
    const linked = lab.rows('code/migrate/manifest.tsv').filter(({ target }) => target === EVENTS);
    expect([linked.map(({ source }) => source), lab.summary.counts.mapped]).toEqual([Object.keys(files), 5]);
    await lab.undo();
    expect(snapshot(lab.archive)).toEqual(before);
  });

  test('is kept whole if one of them cannot be read', async () => {
    const lab = await planned({ 'a/faces.txt': '2 4 1\n', 'a/houses.txt': '2 4\n' }, RULE);
    expect([lab.summary.counts.kept, messages(lab, 'damaged-file')]).toEqual([
      2,
      ['houses.txt: Line 1 has 2 columns, not 3.'],
    ]);
  });
});

describe('a time series', () => {
  const RULE = mapping("match: '{sub}/m.1D', to: task-go_timeseries.tsv, dataset: d");

  test.each([
    '0,1\n2,3\n0,1\n',
    '1\n1\n0\n',
    '0.1 0.2\n0.3 0.4\n',
    '# mm\n0,1 0,2\n0,3 0,4\n',
    '1,go\n2,stop\n',
    'go\nstop\ngo\n',
  ])('without a header is kept: %j', async (content) => {
    expect(messages(await planned({ 'a/m.1D': content }, RULE), 'damaged-file')).toEqual([
      expect.stringContaining('looks like data'),
    ]);
  });

  test('of one column with a blank line is kept', async () => {
    const lab = await planned({ 'a/m.1D': 'fd\n0.1\n\n0.3\n' }, RULE);
    expect(messages(lab, 'damaged-file')).toEqual([expect.stringContaining('line 3 as a missing value')]);
  });

  test('with a row of units is kept', async () => {
    const lab = await planned({ 'a/m.1D': 'x,y\nmm,rad\n1,2\n3,4\n' }, RULE);
    expect(messages(lab, 'damaged-file')).toEqual(['Line 2 holds "mm" among the numbers of x.']);
  });

  test.each([
    ['x y\n1 NA\n1 NA\n', 'x\ty\n1\tn/a\n1\tn/a\n'],
    ['fd\n""\n0.2\n', 'fd\nn/a\n0.2\n'],
    ['x,y\n,\n1,2\n,\n', 'x\ty\nn/a\tn/a\n1\t2\n'],
    ['3,17\n0.5,2\n', '3\t17\n0.5\t2\n'],
    [',heart rate\n0,70\n1,72\n', 'heart rate\n70\n72\n'],
    ['heart rate\n70\n72\n', 'heart rate\n70\n72\n'],
  ])('with a header is read: %j', async (content, expected) => {
    expect(
      (await migrated({ 'a/m.1D': content }, RULE)).text(
        'derivatives/d/sub-a/func/sub-a_task-go_timeseries.tsv',
      ),
    ).toBe(expected);
  });
});

describe('a label table', () => {
  const RULE = mapping("match: '{sub}/seg.nii.gz', to: seg-toy_dseg, dataset: d");
  const TABLE = 'derivatives/d/seg-toy_dseg.tsv';

  test('in a workbook gives its further columns, and a note of each name that changes', async () => {
    const rows = [
      ['id', 'label', 'hemisphere'],
      [1, 'ridge', 'L'],
      [2, 'ridge', 'R'],
    ];
    const lab = new Lab(
      { 'a/seg.nii.gz': image([0, 1, 2]) },
      { ...RULE, 'toy.xlsx': workbook({ Notes: [['By us']], Labels: rows }) },
    );
    await lab.migrate({ labels: { toy: lab.path('toy.xlsx') } });
    expect(lab.text(TABLE)).toBe(
      'index\tname\themisphere\n0\tBackground\tn/a\n1\tridge-1\tL\n2\tridge-2\tR\n',
    );
    expect(messages(lab, 'labels-renamed')).toEqual([expect.stringContaining('ridge')]);
    expect(lab.text('code/migrate/mappings/lab/toy.xlsx.tsv')).toContain('2\tridge\tR');
  });

  test('beside each image gives only the columns on which all agree', async () => {
    const files = ['a', 'b'].flatMap((sub, at) => [
      [`${sub}/seg.nii.gz`, image([0, 1])],
      [`${sub}/seg.tsv`, `index\tname\tlobe\tmean\n1\tridge\tfront\t${at}\n`],
    ]);
    expect((await migrated(Object.fromEntries(files), RULE)).rows(TABLE)[1]).toEqual({
      index: '1',
      name: 'ridge',
      lobe: 'front',
    });
  });
});
