import { FormatError } from '../../../findings/finding.js';
import { findAll, parseXml, textOf, type XmlNode } from '../../text/xml.js';
import { twoReadings, type Account } from '../account.js';
import { WHOLE_NUMBER, type Entry } from './entry.js';

const childOf = (node: XmlNode | undefined, name: string): string =>
  textOf(node && findAll(node, name)[0]).trim();

const linesOf = (text: string, start: RegExp): number[] =>
  text.split('\n').flatMap((content, at) => [...content.matchAll(start)].map(() => at + 1));

/** FSL counts the volumes of a 4D atlas from 0, and its summary image has the number of the likeliest one plus 1. */
function offsetIn(atlas: XmlNode, account: Account): number {
  const type = childOf(findAll(atlas, 'header')[0], 'type');
  // Some of FSL's own atlases spell it "Probabalistic".
  const isOfVolumes = /^(probab[ai]listic|statistic)$/i.test(type);
  if (!isOfVolumes && !/^label$/i.test(type))
    throw twoReadings(
      "a voxel's value as the index",
      'it as the index plus 1',
      'Give its header the type Label or Probabilistic.',
    );
  account.say(`FSL's atlas XML, in which a voxel's value is the index${isOfVolumes ? ' plus 1' : ''}`);
  return Number(isOfVolumes);
}

function atlasEntries(text: string, account: Account): Entry[] {
  const atlas = parseXml(text, 'atlas');
  const labels = findAll(atlas, 'label');
  const lines = linesOf(text, /<label[\s>]/g);
  const isFsl = labels.some((label) => '@index' in label);
  if (!isFsl) account.say("SPM's atlas XML");
  const offset = isFsl ? offsetIn(atlas, account) : 0;
  return labels.map((label, at) => {
    const index = isFsl ? textOf(label, '@index') : childOf(label, 'index');
    return {
      line: lines[at] ?? 0,
      index: offset && WHOLE_NUMBER.test(index) ? String(parseInt(index, 10) + offset) : index,
      name: isFsl ? textOf(label).trim() : childOf(label, 'name'),
      abbreviation: childOf(label, 'short_name') || undefined,
    };
  });
}

function afniEntries(text: string, account: Account): Entry[] {
  const element = /(<VALUE_LABEL_DTABLE(?:"[^"]*"|[^">])*>)((?:"[^"]*"|[^"<])*)<\/VALUE_LABEL_DTABLE>/.exec(
    text,
  );
  if (!element) throw new FormatError('It is not a whole VALUE_LABEL_DTABLE.');
  account.say("AFNI's label table");
  const [, start = '', content = ''] = element;
  const first = text.slice(0, element.index + start.length).split('\n').length;
  const words = content.split('\n').flatMap((each, at) =>
    [...each.matchAll(/"([^"]*)"|\S+/g)].map(([word, inner]) => ({
      line: first + at,
      text: inner ?? word,
    })),
  );
  return words.flatMap(({ line, text: index }, at) =>
    at % 2 === 0 ? { line, index, name: words[at + 1]?.text ?? '' } : [],
  );
}

/** Gives nothing for a text without tags. */
export function entriesInMarkup(text: string, account: Account): Entry[] | undefined {
  if (/^[^\S\n]*<VALUE_LABEL_DTABLE/m.test(text)) return afniEntries(text, account);
  return /^\s*</.test(text) && /<atlas[\s>]/.test(text) ? atlasEntries(text, account) : undefined;
}
