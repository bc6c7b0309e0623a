import { strToU8, zipSync } from 'fflate';

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** A date is `{ days }`, as a spreadsheet counts them; a duration has `style: 2`. */
function cell(value, at) {
  if (value === null || value === '') return '';
  if (typeof value === 'string') return `<c r="${at}" t="inlineStr"><is><t>${escaped(value)}</t></is></c>`;
  return `<c r="${at}" s="${value.style ?? (value.days ? 1 : 0)}"><v>${value.days ?? value}</v></c>`;
}

/** `rows.merged` lists ranges such as A2:A3. */
function worksheet(rows) {
  const merged = (rows.merged ?? []).map((range) => `<mergeCell ref="${range}"/>`).join('');
  const row = (cells, line) =>
    `<row r="${line + 1}">${cells.map((value, at) => cell(value, String.fromCharCode(65 + at) + (line + 1))).join('')}</row>`;
  return `<worksheet><sheetData>${rows.map(row).join('')}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`;
}

/** An .xlsx file with these rows, by the name of their sheet. */
export function workbook(sheets, more = {}) {
  const each = (element) => Object.keys(sheets).map(element).join('');
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${each((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="s${at}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, at) => `<Relationship Id="s${at}" Type="${type}/worksheet" Target="worksheets/${at}.xml"/>`)}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="46"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      Object.values(sheets).map((rows, at) => [`xl/worksheets/${at}.xml`, worksheet(rows)]),
    ),
    ...more,
  };
  const packed = Object.entries(parts).map(([name, content]) => [
    name,
    typeof content === 'string' ? strToU8(content) : content,
  ]);
  return Buffer.from(zipSync(Object.fromEntries(packed), { level: 1 }));
}
