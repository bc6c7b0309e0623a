import fc from 'fast-check';
import iconv from 'iconv-lite';
import { FormatError } from '../../src/findings/finding.ts';
import { parseLabelTable } from '../../src/formats/tables/labels/label-table.ts';
import { readTable } from '../../src/formats/tables/read-table.ts';
import { readTableFile } from '../../src/formats/tables/table-file.ts';

const RUNS = 400;

/** Each sample is read back as it was written, or refused; and a refusal is the exception. */
function expectReadBack(samples, check, leastRead) {
  let read = 0;
  fc.assert(
    fc.property(samples, (sample) => {
      try {
        check(sample);
        read++;
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
      }
    }),
    { seed: 1, numRuns: RUNS },
  );
  expect(read / RUNS).toBeGreaterThanOrEqual(leastRead);
}

const number = fc
  .oneof(
    fc.integer({ min: 0, max: 9 }),
    fc.integer({ min: -999, max: 9999 }).map((n) => n / 100),
  )
  .map(String);
const text = fc
  .string({ unit: fc.constantFrom(...'abé1 ,;|"\''), minLength: 1, maxLength: 6 })
  .map((each) => each.trim() || 'x');
const cellsOf = (width) =>
  fc.tuple(number, ...Array(width - 1).fill(fc.oneof(number, text, fc.constant(''))));
const tables = fc.integer({ min: 2, max: 4 }).chain((width) =>
  fc.record({
    header: fc.constant(['onset', 'b', 'c d', 'e'].slice(0, width)),
    rows: fc.array(cellsOf(width), { minLength: 1, maxLength: 5 }),
  }),
);
const savings = fc.record({
  encoding: fc.constantFrom('utf8', 'utf16le', 'windows-1252'),
  ending: fc.constantFrom('\n', '\r\n', '\r'),
  title: fc.constantFrom([], ['Our study', ''], ['# exported, by hand']),
  isNamed: fc.boolean(),
});

const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const minimal = (separator) => (cells) =>
  cells
    .map((cell) =>
      cell.includes(separator) || cell.includes('"') || (separator === ' ' && !cell) ? quoted(cell) : cell,
    )
    .join(separator);
const asR = (cells) => cells.map((cell) => (/^-?[\d.]+$/.test(cell) ? cell : quoted(cell)));
const numbered = (rows, from) => rows.map((cells, at) => [String(at + from), ...cells]);

const DIALECTS = {
  plain: (separator, header, rows) => [header, ...rows].map(minimal(separator)),
  'all in quotes': (separator, header, rows) =>
    [header, ...rows].map((cells) => cells.map(quoted).join(separator)),
  pandas: (separator, header, rows) => [['', ...header], ...numbered(rows, 0)].map(minimal(separator)),
  R: (separator, header, rows) => [
    header.map(quoted).join(separator),
    ...rows.map((cells, at) => [quoted(String(at + 1)), ...asR(cells)].join(separator)),
  ],
};

describe.each(['\t', ',', ';', '|', ' '])('a table with %j between its columns', (separator) => {
  test.each(Object.keys(DIALECTS))('%s', (dialect) => {
    expectReadBack(
      fc.tuple(tables, savings),
      ([{ header, rows }, { encoding, ending, title, isNamed }]) => {
        // Only a header that is known can be told from a title.
        const lines = [...(isNamed ? title : []), ...DIALECTS[dialect](separator, header, rows), ''];
        const isHeader = isNamed ? (keys) => keys.includes('onset') : undefined;
        const { content } = readTableFile(iconv.encode(lines.join(ending), encoding), (decoded) =>
          readTable(decoded, { isHeader, read: (table) => table }),
        );
        const padded = ({ cells }) => header.map((_, at) => cells[at] ?? '');
        expect([content.header, ...content.rows.map(padded)]).toEqual([header, ...rows]);
      },
      0.8,
    );
  });
});

const word = fc
  .tuple(fc.constantFrom('Ridge', 'valley', 'Gyrus_L', 'ctx-rh-é'), fc.constantFrom('', '_2', '-a', '7'))
  .map((parts) => parts.join(''));
const phrase = fc
  .tuple(word, fc.constantFrom('', ' left', ' Area 4', ', upper'))
  .map((parts) => parts.join(''));
const labelsOf = (name) =>
  fc.uniqueArray(fc.tuple(fc.integer({ min: 1, max: 3000 }), name), {
    minLength: 2,
    maxLength: 6,
    selector: ([index]) => index,
  });
const atlas = (type, labels) =>
  `<atlas><header><type>${type}</type></header><data>\n${labels}</data></atlas>`;

test.each(
  [
    ['BIDS', phrase, (i, name) => `${i}\t${name}`, (lines) => `index\tname\n${lines}`],
    ['CSV', phrase, (i, name) => `${quoted(name)},${i},L`, (lines) => `Region,ID,side\n${lines}`],
    ['plain', word, (i, name) => `${i} ${name}`],
    ['MRIcron', word, (i, name) => `${i} ${name}${i} ${i + 2000}`, undefined, true],
    ['FreeSurfer', word, (i, name) => `${i}  ${name}  ${i % 256} 1 0 0`],
    ['MRtrix', word, (i, name) => `${i} R.${i} ${name}${i} ${i % 256} 1 0 255`, undefined, true],
    ['ITK-SNAP', phrase, (i, name) => `${i} ${i % 256} 1 0 1 1 1 "${name}"`],
    ['FSLeyes', phrase, (i, name) => `${i} ${(i % 11) / 10} 1 0 ${name}`],
    ['Workbench', phrase, (i, name) => `${name}\n${i} ${i % 256} 1 0 255`],
    ['bars', phrase, (i, name) => `${i}|${name[0].toUpperCase()}${i}|${name}${i}`, undefined, true],
    [
      'AFNI',
      phrase,
      (i, name) => ` "${i}" "${name}"`,
      (lines) => `<VALUE_LABEL_DTABLE >\n${lines}</VALUE_LABEL_DTABLE>`,
    ],
    [
      'FSL',
      phrase,
      (i, name) => `<label index="${i - 1}">${name}</label>`,
      (lines) => atlas('Probabilistic', lines),
    ],
    [
      'SPM',
      phrase,
      (i, name) => `<label><index>${i}</index><name>${name}</name></label>`,
      (lines) => atlas('Label', lines),
    ],
  ].map(([dialect, ...rest]) => [dialect, rest]),
)('a label table of %s', (_, [name, line, whole = (lines) => lines, isNumbered]) => {
  expectReadBack(
    labelsOf(name),
    (labels) => {
      const table = parseLabelTable(whole(labels.map((label) => `${line(...label)}\n`).join('')));
      expect([...table].map(([index, label]) => [index, label.name])).toEqual(
        labels.map(([index, each]) => [index, isNumbered ? each + index : each]),
      );
    },
    0.99,
  );
});
