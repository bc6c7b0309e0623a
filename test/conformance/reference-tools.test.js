import fs from 'node:fs';
import path from 'node:path';
import { nifti, niftiParts } from '../../fixtures/nifti.js';
import { parseLabelTable } from '../../src/formats/tables/labels/label-table.ts';
import { decodeText } from '../../src/formats/text/text.ts';
import { migrate } from '../helpers/cli.js';
import { FIXTURE, tempFolder } from '../helpers/folders.js';
import { image, Lab, migrated, planned, series, session } from '../helpers/lab.js';
import { expectValidBids, SHARED, tool, withShared } from '../helpers/shared.js';

withShared('against the reference tools', () => {
  test.each(['small', 'real'])('an archive of size %s migrates as expected, to valid BIDS', (size) => {
    const work = tempFolder();
    tool('make-archive', work, '--size', size);
    expect(migrate(work, ['plan', 'DM1', '--out', 'bids', '--unmatched', 'error']).status).toBe(0);
    expect(migrate(work, ['apply']).status).toBe(0);
    expect(tool('check-migration', work, path.join(work, 'bids'))).toMatch(/^0 differences in \d+ files$/);
    expectValidBids(path.join(work, 'bids'));
  });

  test('the fixture migrates to valid BIDS', async () => {
    expectValidBids((await new Lab({}).migrate({ archive: FIXTURE })).out);
  });

  test('so does a messy archive, with images that nibabel reads after their repair', async () => {
    const s = session('AB_034', '2018-03-01');
    const pair = niftiParts([1, 2], { paired: true, bigEndian: true, type: 'int16' });
    const lab = await migrated({
      [s.raw('anat', 'T1w.nii.gz')]: nifti([1, 2]),
      [s.raw('anat', 'PD.hdr')]: pair.header,
      [s.raw('anat', 'PD.img')]: pair.voxels,
      [s.raw('anat', 'T2w.nii.gz')]: '',
      [s.raw('func', 'task-a_bold.nii.gz')]: series(2),
      [s.raw('func', 'task-a_events.tsv')]: 'onset;duration\n1,5;2\n',
      [s.raw('fmap', 'spinecho_pe-AP.nii.gz')]: image(),
      [s.raw('fmap', 'spinecho_pe-AP.json')]: {
        PhaseEncodingDirection: 'j',
        TotalReadoutTime: 0.1,
        IntendedFor: [s.raw('func', 'task-a_bold.nii.gz'), 'gone'],
      },
      [s.native('T1w_mask-brain.nii.gz')]: image([0, 255], { version: 2 }),
      [s.native('T1w_pre-05-seg.nii.gz')]: image([0, 16.9999], { type: 'float64', bigEndian: true }),
      [s.native('T2w_pre-05-seg.nii.gz')]: image([0, 40]),
      [s.native('T2w_pre-01-dn.nii.gz')]: image(),
    });
    expect(lab.summary.counts).toMatchObject({ mapped: 11, kept: 1 });
    expectValidBids(lab.out);
  });

  test("every file name in the lab's own description of its layout has a rule", async () => {
    const text = fs.readFileSync(path.join(SHARED, 'reference/iowa-layout.md'), 'utf8').split('```')[3];
    const values = {
      ursi: '01',
      mrqid: '1',
      'mrqid-baseline': '0',
      mod: 'T1w',
      order: '01',
      projectName: 'p',
    };
    const folders = [];
    const paths = text
      .split('\n')
      .slice(3)
      .flatMap((line) => {
        const [, indent, written] = /^([ |∟]*)(\S*)/.exec(line);
        if (!written || written === '-') return [];
        const name = written
          .replace(/\$\{([\w-]+)\}/g, (_, key) => values[key] ?? 'x')
          .replace(/<(BAW.*?|PROJECTNAME)>/g, '$1')
          .replace(/[[\]()]|<|>/g, '');
        const isFolder = name.endsWith('/') || !name.includes('.') || name.startsWith('10_AUTO');
        // The listing indents what lies in a session no deeper than the session's own folder.
        const depth = indent.length + (indent.includes('∟') ? -1.5 : 0);
        while (folders.at(-1)?.depth >= depth) folders.pop();
        const full = [...folders.map((folder) => folder.name), name.replace(/\/$/, '')].join('/');
        if (isFolder) folders.push({ depth, name: name.replace(/\/$/, '') });
        return isFolder ? [] : [full];
      });
    const lab = await planned(
      Object.fromEntries(paths.map((name) => [name, name.endsWith('.nii.gz') ? image([0, 1]) : '{}'])),
    );
    expect(paths.length).toBeGreaterThan(220);
    expect(lab.summary.unmatched).toEqual([]);
    const keptImages = lab.operations.filter(
      ({ rule, source }) => rule === 'baw-rest' && source.endsWith('.nii.gz'),
    );
    expect(keptImages.map(({ source }) => path.basename(source))).toEqual([
      'phi.nii.gz',
      'rho.nii.gz',
      'theta.nii.gz',
    ]);
    expect(
      lab.operations.filter(({ rule, fate }) => rule === 'b2-probability' && fate === 'mapped'),
    ).toHaveLength(16);
  });

  test.each([
    ['aal', 116, 37, 'Hippocampus_L'],
    ['AICHAmc', 192, 1, 'G_Frontal_Sup-1'],
    ['JHU-WhiteMatter-labels-1mm', 49, 1, 'Middle_cerebellar_peduncle'],
  ])("mricron-data's table for %s is read", (atlas, size, index, name) => {
    const table = parseLabelTable(
      decodeText(fs.readFileSync(`/usr/share/mricron/templates/${atlas}.nii.txt`)),
    );
    expect([table.size, table.get(index).name]).toEqual([size, name]);
  });
});
