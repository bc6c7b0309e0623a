import { decide, decideLeftover } from '../../src/apply/decide/decide.ts';

const TARGET = 'sub-A/anat/sub-A_T1w.nii';
const transfer = { op: 'transfer', source: 'A/t1.nii', target: TARGET };
const write = { op: 'write', target: TARGET, text: '' };

const announced = (intent) => ({
  intent: { method: 'copy', source: 'A/t1.nii', target: TARGET, recipe: 'r', ...intent },
});
const recorded = (intent) => ({ ...announced(intent), done: { sha256: 's' } });
const MADE = { method: 'make', source: undefined };
const ELSEWHERE = { target: 'sourcedata/A/t1.nii' };

const file = (more) => ({ form: 'file', content: 'intact', stats: {}, original: {}, sha256: 's', ...more });
const table = (more) => ({ kind: 'table', doubts: [], conflicts: [], ...more });

/** All is well, and every question has been answered. Each row changes some of this. */
const SOUND = {
  method: 'copy',
  recipe: 'r',
  file: file(),
  source: 'unchanged',
  isAsPlanned: true,
  inputs: { kind: 'ready', files: [] },
  loss: { why: undefined },
};
const ABSENT = { file: undefined, place: { kind: 'free' } };
const MOVED = { method: 'move', source: undefined, file: file({ original: undefined }) };
const STALE = { inputs: { kind: 'unfit', refusal: { code: 'stale-source' } } };
const LOSS = { loss: { why: 'The archive no longer has it.' } };
const CHANGED = { file: file({ content: 'changed' }) };

/** The action with its details, then the code that verify reports. */
function summary({ kind, about, first, renames, refusal, ifStillTaken, warning, difference }) {
  const action = [
    kind,
    about,
    first,
    renames && 'renames',
    refusal?.code,
    ifStillTaken && `unless ${ifStillTaken.code}`,
    warning && 'warns',
  ];
  return `${action.filter(Boolean).join(' ')} | ${difference?.code ?? '-'}`;
}

// prettier-ignore
test.each([
  ['is not there yet', undefined, ABSENT, 'create | file-missing'],
  ['is not there, and its source is unread', undefined, { ...ABSENT, inputs: undefined }, 'ask inputs | file-missing'],
  ['is not there, and its source has changed', undefined, { ...ABSENT, ...STALE }, 'refuse stale-source | file-missing'],
  ['has gone from an earlier path', recorded(ELSEWHERE), ABSENT, 'create forget | file-missing'],
  ["finds someone's file", undefined, { ...ABSENT, place: { kind: 'taken' } }, 'create unless target-exists | file-unexpected'],
  ["finds an earlier plan's file", undefined, { ...ABSENT, place: { kind: 'taken', owner: recorded() } }, 'create unless other-migration | file-outdated'],
  ['lies behind a link', undefined, { ...ABSENT, place: { kind: 'unreachable', isLink: true } }, 'refuse unsafe-path | file-missing'],
  ['is done', recorded(), {}, 'nothing | -'],
  ['is done at an earlier path', recorded(ELSEWHERE), { place: { kind: 'free' } }, 'nothing renames | file-outdated'],
  ['is annexed at an earlier path', recorded(ELSEWHERE), { file: file({ form: 'annexed' }) }, 'refuse target-exists | file-outdated'],
  ['is not on record', announced(), { file: file({ content: 'incomplete' }) }, 'create delete | file-outdated'],
  ['is not on record, in a move', announced(), { method: 'move', file: file({ content: 'incomplete' }) }, 'create delete | file-outdated'],
  ['is not on record, and is no copy', announced(), CHANGED, 'refuse target-exists | file-unexpected'],
  ['was moved, but is not on record', announced(), MOVED, 'finish | file-outdated'],
  ['was moved, and is empty', recorded(), { ...MOVED, file: file({ content: 'incomplete' }) }, 'refuse file-changed | file-changed'],
  ['is cut short', recorded(), { file: file({ content: 'incomplete' }) }, 'create delete | file-changed'],
  ['is a copy, in a move', recorded(), { method: 'move' }, 'finish | file-outdated'],
  ['is edited', recorded(), CHANGED, 'keep-edit warns | file-changed'],
  ['is edited, in a move', recorded(), { ...CHANGED, method: 'move' }, 'refuse target-exists | file-changed'],
  ['is edited like its source', recorded(), { ...CHANGED, source: 'changed-like-the-copy' }, 'create delete | file-changed'],
  ['has a changed source', recorded(), { source: 'changed' }, 'create set-aside | source-replaced'],
  ['is edited, and has a changed source', recorded(), { ...CHANGED, source: 'changed' }, 'create set-aside | source-replaced'],
  ['has a source that changed after the plan', recorded(), { source: 'changed', ...STALE }, 'refuse stale-source | source-replaced'],
  ['is not what the plan saw', recorded(), { isAsPlanned: false }, 'refuse stale-source | stale-source'],
  ['is to become a link, unread', recorded(), { method: 'symlink', file: file({ isUnread: true }) }, 'ask checksum | file-outdated'],
  ['is to become a link, uncompared', recorded(), { method: 'symlink', loss: undefined }, 'ask loss | file-outdated'],
  ['is to become a link', recorded(), { method: 'symlink' }, 'create delete | file-outdated'],
  ['is to become a link, at a loss', recorded(), { method: 'symlink', ...LOSS }, 'refuse other-migration | file-outdated'],
  ['is the link that it should be', recorded(), { method: 'symlink', file: file({ alias: 'symlink' }) }, 'nothing | -'],
  ['is a link, in a copy', recorded(), { file: file({ alias: 'symlink' }) }, 'create delete | file-outdated'],
  ['is a hard link, in a move', recorded(), { method: 'move', file: file({ alias: 'hardlink' }) }, 'finish | file-outdated'],
])('a transferred file that %s', (_, entry, facts, expected) => {
  expect(summary(decide(transfer, entry, { ...SOUND, ...facts }))).toBe(expected);
});

// prettier-ignore
test.each([
  ['is done', recorded(MADE), {}, 'nothing | -'],
  ['is not on record', announced(MADE), {}, 'replace | file-outdated'],
  ['is of an earlier plan', recorded(MADE), { recipe: 'new' }, 'replace | file-outdated'],
  ['is of an earlier plan, unread', recorded(MADE), { recipe: 'new', file: file({ isUnread: true }) }, 'ask checksum | file-outdated'],
  ['is of an earlier source', recorded(MADE), { changedInput: 'A/t1.nii' }, 'replace | file-outdated'],
  ['is all that is left of its source', recorded(MADE), { recipe: 'new', ...LOSS }, 'refuse last-copy | file-outdated'],
  ['is all that is left of an earlier source', recorded(MADE), { changedInput: 'A/t1.nii', ...LOSS }, 'create set-aside | file-outdated'],
  ['is edited', recorded(MADE), CHANGED, 'keep-edit | file-changed'],
  ['is edited, and would change', recorded(MADE), { ...CHANGED, recipe: 'new' }, 'propose | file-changed'],
  ['is edited, with the new version beside it', { ...recorded(MADE), proposed: 'new' }, { ...CHANGED, recipe: 'new' }, 'keep-edit | file-changed'],
  ['is a table with all rows', undefined, { shared: table() }, 'nothing | -'],
  ['is a table that lacks rows', undefined, { shared: table({ text: '' }) }, 'merge | file-outdated'],
  ['is a table with changed cells', recorded(MADE), { shared: table({ conflicts: ['age'] }) }, 'keep-edit warns | file-changed'],
  ['is a table of other people', recorded(MADE), { shared: table({ doubts: ['A'] }) }, 'refuse edits-in-doubt | edits-in-doubt'],
  ["is someone's unreadable table", undefined, { shared: { kind: 'unmergeable' } }, 'refuse target-exists | target-exists'],
  ["is another tool's description", undefined, { shared: { kind: 'description' } }, 'nothing | -'],
])('a generated file that %s', (_, entry, facts, expected) => {
  expect(summary(decide(write, entry, { ...SOUND, method: 'make', ...facts }))).toBe(expected);
});

// prettier-ignore
test.each([
  ['has gone', recorded(), { file: undefined }, 'remove warns | file-missing'],
  ['the plan leaves out', recorded(), {}, 'refuse other-migration | file-outdated'],
  ['is a spare copy', recorded(), { isSourcePlanned: true }, 'remove | file-outdated'],
  ['is an earlier version', recorded({ rule: 'earlier-version', target: 'sourcedata/earlier-versions/1/a' }), {}, 'nothing | -'],
  ['was generated', recorded(MADE), {}, 'remove | file-outdated'],
  ['was generated, and edited', recorded(MADE), CHANGED, 'keep-edit warns | file-outdated'],
  ['was converted from a lost original', recorded(MADE), LOSS, 'refuse last-copy | file-outdated'],
])("an earlier plan's file that %s", (_, entry, facts, expected) => {
  expect(summary(decideLeftover(entry, { ...SOUND, isSourcePlanned: false, ...facts }))).toBe(expected);
});
