import { readWorkbook } from '../../src/formats/tables/workbook.ts';
import { workbook } from '../helpers/workbook.js';

test('a duration keeps its whole days, and a date beside it stays a date', () => {
  const duration = (hours) => ({ days: hours / 24, style: 2 });
  const [{ text }] = readWorkbook(
    workbook({ one: [[duration(30.5), duration(2000), duration(0.25), { days: 43528 }]] }),
  );
  expect(text).toBe('30:30:00\t2000:00:00\t00:15:00\t2019-03-04\n');
});
