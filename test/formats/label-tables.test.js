import { parseLabelTable } from '../../src/formats/tables/labels/label-table.ts';

const names = (text) =>
  Object.fromEntries([...parseLabelTable(text)].map(([index, { name }]) => [index, name]));

const fslAtlas = (type, a, b) =>
  `<?xml version="1.0"?>\n<atlas><header><type>${type}</type></header><data>
<label index="${a}" x="1">Left_A</label><label index="${b}" x="2">B</label></data></atlas>`;

test.each([
  ['BIDS', 'index\tname\n1\tLeft_A\n17\tB\n'],
  ['CSV in another case and order', 'NAME,Index\nLeft_A,1\nB,17\n'],
  ['semicolons, a title and empty rows', 'Our atlas;;\n;;\nID;Label;Volume\n1;Left_A;1,5\n;;\n17,0; B ;2\n'],
  ['a table of volumes', 'LabelCode,LabelName,Volume_mm3\n1,Left_A,2.0\n17,"B",3\n99,NA,1\n'],
  [
    'FreeSurfer',
    '#$Id: a, b $\n\n#No. Label Name:   R   G   B   A\n1   Left_A   70 130 180 0\n17  B\t220 216 20 0\n',
  ],
  ['Slicer', '# Color table file\n# 2 values\n1 Left_A 128 174 128 255\n17 B 1 2 3 255\n'],
  ['MRIcron with a third column', '1 Left_A 2001\n17 B 2002\n\n'],
  ['MRIcron with tabs', '1\tLeft_A\n17\tB\n'],
  ['CSV with no header', '1,Left_A\n17,B\n'],
  ['ITK-SNAP', '# IDX -R- -G- -B- LABEL\n 1 9 8 7  1 1 1  "Left_A"\n17 0 0 255 0.5 1 0 "B"\n'],
  ['FSLeyes', '1 0.5 0. 1 Left_A\n17 0 0 0 B\n'],
  ['MRtrix', '1 L.A Left_A 9 8 7 255\n1 L.A Left_A_Proper 9 8 7 255\n17 B B 1 2 3 255\n'],
  ['Workbench', 'Left_A\n1 9 8 7 255\nB\n17 1 2 3 255\n'],
  ['AFNI', '<VALUE_LABEL_DTABLE ni_type="2*String" >\n"17" "B"\n"1" "Left_A"\n</VALUE_LABEL_DTABLE>'],
  ['AAL3, with a retired label', '1 Left_A 1\n17 B 17\n20 n/a 20\n35 NA\n'],
  ['AAL for SPM', 'LA\tLeft_A\t1\nB\tB\t17\n'],
  ['a column that counts, beside the values', 'No,Voxel value,Region\n1,1,Left_A\n2,17,B\n'],
  ['centroids', 'ROI Label,ROI Name,R,A,S\n1,Left_A,-2,3,4\n17,B,5,6,7\n'],
  ['short and long names', '1|LA|Left_A|1\n17|B|B|2\n'],
  ["pandas's index", ',index,name\n0,1,Left_A\n1,17,B\n'],
  ["R's row names", '"index" "name" "side"\n"1" 1 "Left_A" "L"\n"2" 17 "B" "R"\n'],
  ["FSL's atlas of labels", fslAtlas('Label', 1, 17)],
  ["FSL's atlas of probabilities", fslAtlas('Probabilistic', 0, 16)],
  ["the same, as FSL's own files spell it", fslAtlas('Probabalistic', 0, 16)],
  [
    "SPM's atlas",
    '<atlas><data><label><index>1</index><name>Left_A</name></label><label><index>17</index><name>B</name></label></data></atlas>',
  ],
  ['aligned columns', 'index  name      abbr\n1      "Left_A"  LA\n17     B         B\n'],
])('%s', (_, text) => {
  expect(names(text)).toEqual({ 1: 'Left_A', 17: 'B' });
});

test('a name may hold spaces, commas and a final number', () => {
  expect(names('1 Area 4\n2 Area 6\n')).toEqual({ 1: 'Area 4', 2: 'Area 6' });
  expect(names('1 Brodmann 17\n2 Cerebellar Crus 1')).toEqual({ 1: 'Brodmann 17', 2: 'Cerebellar Crus 1' });
  expect(names('1 Area 4 9 9 9 0 # motor\n2 GM 4 5 6 0')).toEqual({ 1: 'Area 4', 2: 'GM' });
  expect(names('1 Gyrus, anterior part\n2 Area 6\n')).toEqual({ 1: 'Gyrus, anterior part', 2: 'Area 6' });
});

test('two words before a colour are one name, unless the first is a short name', () => {
  expect(names('1 Left Ridge 1 2 3 255\n2 Right Valley 1 2 3 255')).toEqual({
    1: 'Left Ridge',
    2: 'Right Valley',
  });
  expect(names('1 GM cortex 1 2 3 0\n2 WM deep 1 2 3 0')).toEqual({ 1: 'GM cortex', 2: 'WM deep' });
});

test('further columns are read, but not what measures one image', () => {
  expect(
    parseLabelTable('id;name;Side of brain;R;A;Volume_mm3;FileName;subjectid\n1;a;L;-2,5;3;9;/x;07').get(1),
  ).toEqual({
    name: 'a',
    more: { Side_of_brain: 'L', R: '-2.5', A: '3' },
  });
  expect(parseLabelTable('1 1 0.5 0 a').get(1).color).toBe('#ff8000');
});

test('colours, abbreviations and mappings are read', () => {
  expect(parseLabelTable('17 Hippocampus 220 216 20 0').get(17)).toEqual({
    name: 'Hippocampus',
    color: '#dcd814',
  });
  expect(parseLabelTable('index\tname\tabbr\tcolor\tmapping\n1\tGray\tGM\t#FF53BB\t1').get(1)).toEqual({
    name: 'Gray',
    abbreviation: 'GM',
    color: '#ff53bb',
    mapping: 1,
  });
});

test.each([
  ['index,name\n1,A\n1,B', 'Line 3: the index 1 is both "A" and "B"'],
  ['index,name\n1.5,A', 'Line 2: the index "1.5"'],
  ['index,name\n"1,000",A', 'the index "1,000"'],
  ['index,name\n1,A, anterior', 'Line 2 has more cells'],
  ['index,name\n1,"A\n2,B', 'never closed'],
  ['index,name,mapping\n1,A,12', 'not a standard BIDS label'],
  ['1 Area 17\n2 Crus 1\n3 Pons', 'two ways: with "Area 17" as a name, or with its number as a third column'],
  ['1,V1,Visual\n2,M1,Somatomotor\n3,PCC,Default', 'which part of line 1'],
  ['1 CA 1\n2 Layer 2\n3 Subiculum', 'two ways'],
  ['1 A 1 2 3 0\n1 B 1 2 3 0', 'the index 1 is both "A" and "B"'],
  ['<atlas><data><label index="0">A</label></data></atlas>', 'two ways'],
  ['<atlas><data><label index="0">A</label>', 'not a whole atlas'],
  ['<VALUE_LABEL_DTABLE>\n"1" "A"', 'not a whole VALUE_LABEL_DTABLE'],
  ['1\tL\tHippocampus\n2\tR\tHippocampus', 'which part of line 1'],
  ['1,Frontal lobe, left\n2,Frontal lobe, right', 'which part of line 1'],
  ['1 GM 4 5 6 0\n2 WM', 'which part of line 2'],
  ['1 CSF 1 2 3 0 3\n2 GM 1 2 3 0 1', 'which part of line 1'],
  ['Hippocampus\nAmygdala', 'neither columns'],
  ['index,name\n', 'names no label'],
  ['index,label,name\n0,17,A\n1,53,B', 'Either index or label'],
  ['LabelCode,Volume_mm3,FileName\n17,4100.5,/a', 'neither columns'],
  ['17,4100.5\n53,3900', 'names no label'],
])('%j is refused', (text, cause) => {
  expect(() => parseLabelTable(text)).toThrow(cause);
});

test.each(['\n', ' '])('a long run of %j in a table is passed over', (blank) => {
  const table = parseLabelTable(`1 Ridge${blank.repeat(300_000)}\n2 Valley\n`);
  const names = [...table.values()].map(({ name }) => name);
  expect(names).toEqual(['Ridge', 'Valley']);
});
