import { readWorkbook } from '../../src/formats/tables/workbook.ts';
import { workbook } from '../helpers/workbook.js';

const withCell = (cell) =>
  workbook(
    { one: [] },
    {
      'xl/worksheets/0.xml': `<worksheet><sheetData><row r="1"><c r="A1"><v>7</v></c></row><row r="1048576">${cell}</row></sheetData></worksheet>`,
    },
  );

test('a value in the last cell of a sheet is refused, but a mere format there is not', () => {
  expect(() => readWorkbook(withCell('<c r="XFD1048576"><v>1</v></c>'))).toThrow(
    'span more than 5,000,000 cells',
  );
  expect(readWorkbook(withCell('<c r="XFD1048576" s="1"/>'))).toEqual([{ name: 'one', text: '7\n' }]);
});

test('a duration keeps its whole days, and a date beside it stays a date', () => {
  const duration = (hours) => ({ days: hours / 24, style: 2 });
  const [{ text }] = readWorkbook(
    workbook({ one: [[duration(30.5), duration(2000), duration(0.25), { days: 43528 }]] }),
  );
  expect(text).toBe('30:30:00\t2000:00:00\t00:15:00\t2019-03-04\n');
});
