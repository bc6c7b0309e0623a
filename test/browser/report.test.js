import { pathToFileURL } from 'node:url';
import puppeteer from 'puppeteer-core';
import { loadPlan, savePlan } from '../../src/migration/plan-store.ts';
import { writeReport } from '../../src/migration/report.ts';
import { Operations } from '../../src/plan-file/operation-list.ts';
import { succeed } from '../helpers/cli.js';
import { image, planned, session } from '../helpers/lab.js';

const HOSTILE = '<img src=x onerror="document.title=1"><b id="bold">.txt';
const [one, two] = [session('01'), session('02')];
let browser, page, problems;

async function open(lab) {
  const { reportFile, bytes } = await writeReport(lab.planFile, {
    output: lab.path('report.html'),
    images: true,
  });
  const { href } = pathToFileURL(reportFile);
  [page, problems] = [await browser.newPage(), []];
  page.on('console', (message) => problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'request',
    (request) => request.url() === href || request.url().startsWith('data:') || problems.push(request.url()),
  );
  await page.goto(href);
  await page.waitForSelector('#results .row');
  return bytes;
}

const textOf = (selector) => page.$eval(selector, ({ textContent }) => textContent);
const smallLab = () =>
  planned({
    [one.raw('anat', 'T1w.nii.gz')]: image(),
    [one.native('T1w_mask-brain.nii.gz')]: image([0, 1]),
    [one.native('T1w_pre-05-seg_class-wm.nii.gz')]: image([0, 1]),
    [two.raw('anat', 'T1w.nii.gz')]: image(),
    [HOSTILE]: 'text',
  });

beforeAll(async () => {
  const executablePath = succeed('sh', ['-c', 'command -v chromium']).trim();
  // Chromium's sandbox does not start as root.
  browser = await puppeteer.launch({
    executablePath,
    pipe: true,
    args: process.getuid() === 0 ? ['--no-sandbox'] : [],
  });
});
afterAll(() => browser?.close());
afterEach(() => expect(problems).toEqual([]));

test('search narrows the files, and a sidecar opens', async () => {
  await open(await smallLab());
  await page.type('#search', 'pre-05 LABEL-wm');
  expect(await textOf('#found')).toMatch(/^1 of \d+ files/);
  await page.click('#results button');
  expect(await textOf('dialog[open] code')).toMatch(/label-WM.*_probseg/);
  expect(JSON.parse(await textOf('dialog[open] pre'))).toHaveProperty('Description');
});

test('pictures load, and a session that lacks files stands out', async () => {
  await open(await smallLab());
  expect(await page.$eval('.slices img', ({ naturalWidth }) => naturalWidth)).toBeGreaterThan(0);
  expect(await page.$$eval('th.lacks', (cells) => cells.map(({ textContent }) => textContent))).toEqual([
    'sub-02/ses-1',
  ]);
});

test('a file name that holds HTML stays text', async () => {
  await open(await smallLab());
  await page.type('#search', 'onerror');
  expect(await textOf('#results .old')).toBe(HOSTILE);
  expect(await textOf('#decisions')).toContain('<img src=x');
  expect(await page.$('#bold, img[src="x"]')).toBeNull();
});

test('100,000 files make a page under 10 MB, in which search finds one', async () => {
  const lab = await smallLab();
  const template = lab.operations.filter(({ subject }) => subject === '01');
  const files = template.filter(({ fate }) => fate).length;
  const operations = Array.from({ length: Math.ceil(100_000 / files) }, (_, at) =>
    JSON.parse(JSON.stringify(template).replaceAll(/(?<=sub-|\/|")01(?=[/_"])/g, String(1_000_000 + 7 * at))),
  ).flat();
  await savePlan(
    { ...(await loadPlan(lab.planFile)).plan, operations: new Operations(operations) },
    lab.planFile,
  );
  expect(await open(lab)).toBeLessThan(10e6);
  await page.type('#search', 'sub-1000700 _probseg');
  expect(await textOf('#found')).toMatch(/^1 of 1\d\d,\d{3} files/);
});
