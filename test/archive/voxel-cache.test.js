import fs from 'node:fs';
import path from 'node:path';
import { niftiGz } from '../../fixtures/nifti.js';
import { sha256, tempFolder, writeFiles } from '../helpers/folders.js';
import { Lab, session } from '../helpers/lab.js';

const SOURCE = session().baw('WarpedAtlas2Subject/hncma_atlas.nii.gz');
const tableOf = (lab) => lab.operations.find(({ target }) => target?.endsWith('dseg.tsv')).text;
const atlas = (label) =>
  niftiGz(
    Uint8Array.from({ length: 64 ** 3 }, (_, at) => (at === 99_999 ? label : at % 2)),
    { shape: [64, 64, 64] },
  );

let lab, cache, first;
const entries = () => fs.readdirSync(cache).map((name) => path.join(cache, name));
const ofLabels = () => entries().sort((a, b) => fs.statSync(a).size - fs.statSync(b).size)[0];
const planText = async () => fs.readFileSync((await lab.plan()).planFile, 'utf8');

beforeEach(async () => {
  process.env.XDG_CACHE_HOME = tempFolder();
  cache = path.join(process.env.XDG_CACHE_HOME, 'bids-migrate');
  lab = new Lab({
    [SOURCE]: atlas(7),
    [session().baw('TissueClassify/t1_average_BRAINSABC.nii.gz')]: atlas(7),
  });
  first = await planText();
});

test("a second plan reads the entries of the labels and of the scan's sketch, and is the same", async () => {
  const before = entries().map((file) => fs.statSync(file).ino);
  expect(before).toHaveLength(2);
  expect(await planText()).toBe(first);
  expect(entries().map((file) => fs.statSync(file).ino)).toEqual(before);
});

test('an image that is replaced, with its old time, is read again', async () => {
  const { mtime } = fs.statSync(path.join(lab.archive, SOURCE));
  lab.add({ [SOURCE]: atlas(9) });
  fs.utimesSync(path.join(lab.archive, SOURCE), mtime, mtime);
  expect(tableOf(await lab.plan()).match(/^\d+/gm)).toEqual(['0', '1', '9']);
});

test('a changed byte in an entry does not change the plan', async () => {
  const file = ofLabels();
  const whole = fs.readFileSync(file);
  for (let at = whole.length - 16; at < whole.length; at++) {
    fs.writeFileSync(file, whole.with(at, whole[at] ^ 2));
    expect(await planText()).toBe(first);
  }
});

test("another image's entry is not believed", async () => {
  const [own, earlier] = [ofLabels(), entries()];
  await new Lab({ [SOURCE]: atlas(9) }).plan();
  fs.copyFileSync(
    entries().find((file) => !earlier.includes(file)),
    own,
  );
  expect(await planText()).toBe(first);
});

test('a cache that cannot be written does no harm', async () => {
  fs.rmSync(cache, { recursive: true });
  fs.writeFileSync(cache, '');
  expect(await planText()).toBe(first);
});

test('an entry shows nothing of the image, and is not named after its checksum', () => {
  const file = ofLabels();
  expect(fs.readFileSync(file).includes('regions')).toBe(false);
  expect(file).not.toContain(sha256(atlas(7)));
});

test('beyond its limit, the cache loses the entries that have gone unused longest, and nothing else', async () => {
  const folder = path.join((process.env.XDG_CACHE_HOME = tempFolder()), 'bids-migrate');
  const [old, recent] = ['a', 'b'].map((letter) => letter.repeat(64));
  writeFiles(folder, { [old]: '', [recent]: '', 'notes.txt': '' });
  for (const [at, name] of ['notes.txt', old, recent].entries()) {
    fs.truncateSync(path.join(folder, name), 200 * 2 ** 20);
    fs.utimesSync(path.join(folder, name), at + 1, at + 1);
  }
  expect(await planText()).toBe(first);
  expect([old, recent, 'notes.txt'].map((name) => fs.existsSync(path.join(folder, name)))).toEqual([
    false,
    true,
    true,
  ]);
});
