import fc from 'fast-check';
import { matchPattern, otherReading } from '../../src/mapping/match-pattern.ts';
import { escapePattern, parsePattern } from '../../src/mapping/pattern.ts';

const capturesOf = (pattern, path) => matchPattern(parsePattern('', pattern), path)?.captures;

test.each([
  ['{sub}/{sub}_T1.nii', 'a_b/a_b_T1.nii', { sub: 'a_b' }],
  ['{sub}/{sub}_T1.nii', 'a/b_T1.nii', undefined],
  ['{sub}.nii', 'a/b.nii', undefined],
  ['x[_run-{run}].nii', 'x_run-007.nii', { run: '007' }],
  ['x[_run-{run}].nii', 'x.nii', {}],
  ['x_run-{run}.nii', 'x_run-a.nii', undefined],
  ['x_acq-{acq}_T1w.nii', 'x_acq-a_ce-gad_T1w.nii', undefined],
  ['{side:l|left}_x', 'left_x', { side: 'left' }],
  ['a[b[c]]d', 'abd', {}],
  ['a[b[c]]d', 'acd', undefined],
  ['**/x', 'x', {}],
  ['a/**/x', 'a/b/c/x', {}],
  ['a/**/x', 'a/bx', undefined],
  ['a/*', 'a/b/c', undefined],
  ['a/**', 'a/.hidden/line\nbreak', {}],
  ['a/{rest:**}', 'a/b/c', { rest: 'b/c' }],
  ['x.nii.gz', 'x.nii', {}],
  ['x.nii.gz', 'x.hdr', {}],
  ['x.nii', 'x.nii.gz', undefined],
  ['x\\[1\\] (a+b).txt', 'x[1] (a+b).txt', {}],
  ['{constructor}', 'x', { constructor: 'x' }],
])('%s against %j', (pattern, path, expected) => {
  expect(capturesOf(pattern, path)).toEqual(expected);
});

const segment = fc
  .string({ unit: fc.constantFrom(...'ab1 _-.*[]{}\\|:()é\n'), minLength: 1 })
  .filter((text) => !/^\.\.?$/.test(text));
const paths = fc.array(segment, { minLength: 1, maxLength: 4 }).map((segments) => segments.join('/'));

test('an escaped path matches itself and nothing else', () => {
  const check = (path, other) => {
    expect(capturesOf(escapePattern(path), path)).toEqual({});
    expect(capturesOf(escapePattern(path), other) !== undefined).toBe(path === other);
  };
  fc.assert(fc.property(paths, paths, check), { seed: 3, numRuns: 500 });
});

test('a pattern matches what the equivalent regular expression matches, with the same captures', () => {
  const pieces = [
    ['a', 'a'],
    ['_', '_'],
    ['x/y', 'x/y'],
    ['[b]', '(?:b)?'],
    ['*a', '[^/]*?a'],
    ['{p}', '(?<p>[^/]+?)'],
    ['[_{q}]', '(?:_(?<q>[^/]+?))?'],
    ['{run}', '(?<run>\\d+?)'],
    ['{c:a|ab}', '(?<c>a|ab)'],
  ];
  const texts = fc
    .array(fc.constantFrom('a', 'b', '_', '1', 'x/y'), { maxLength: 7 })
    .map((parts) => parts.join(''));
  let matches = 0;
  const check = (chosen, path) => {
    const found = new RegExp(`^${chosen.map(([, source]) => source).join('')}$`).exec(path);
    matches += Number(found !== null);
    expect(capturesOf(chosen.map(([text]) => text).join(''), path)).toEqual(
      found ? { ...found.groups } : undefined,
    );
  };
  fc.assert(fc.property(fc.shuffledSubarray(pieces, { minLength: 1, maxLength: 4 }), texts, check), {
    seed: 4,
    numRuns: 4000,
  });
  expect(matches).toBeGreaterThan(100);
});

test('a second way to read the subject is noticed', () => {
  const pattern = parsePattern('', '{sub}_{ses}_T1.nii');
  const other = (path) => otherReading(pattern, path, matchPattern(pattern, path).captures);
  expect(other('AB_034_1_T1.nii')).toEqual({ sub: 'AB_034', ses: '1' });
  expect(other('AB_1_T1.nii')).toBeUndefined();
});

test('a search that would take for ever is refused', () => {
  expect(() => capturesOf(`${'*a'.repeat(30)}*{run}`, 'a'.repeat(200))).toThrow('fewer wildcards');
});

test.each(['a[b', 'a]', '{', '{1x}', '{a:}', '/a', 'a/../b', 'a//b', 'a'.repeat(3000)])(
  '%.20s is not a pattern',
  (text) => {
    expect(() => parsePattern('', text)).toThrow(expect.objectContaining({ name: 'FormatError' }));
  },
);
