import { DOUBTS } from './doubts.js';
import { error, kept, note, warning, withheld, type Entry } from './entry.js';

/** Every problem that the tool reports. docs/findings.md explains each. */
export const CATALOGUE = {
  ...DOUBTS,

  // Inputs
  'bad-archive': error(
    'Give the folder that holds the legacy layout. If it was deleted after a move, make it again, empty.',
  ),
  'bad-output': error('Choose a folder for --out that neither is nor contains the archive.'),
  'bad-preview': error('Give --preview a new or empty folder outside the archive and the output.'),
  'bad-mapping': error('Correct it there; docs/mappings.md describes the language.'),
  'bad-settings': error('Correct migrate.yaml at that line; docs/commands.md lists its keys.'),
  'already-initialised': error('Edit that file, or run init in another folder.'),
  'bad-table': error('Correct the table; docs/tables.md lists the forms that are read.'),
  'no-plan': error('Name the file that `migrate plan` wrote, or run that first.'),
  'bad-plan': error('Write the plan anew with `migrate plan`; it is not meant to be edited.'),
  'newer-format': error('Install a newer bids-migrate.'),
  'unknown-subject': error('Give --subject an ID as the archive or the output spells it.'),
  'unused-rule': warning(
    '`migrate explain FILE` shows where a pattern stops matching, or which rule comes first.',
  ),
  'bad-exclusion': error('Write it as in dicom, */raw or **/.snapshot, in quotation marks.'),
  'unused-exclusion': warning('A glob starts at the top of the archive; **/NAME finds NAME at any depth.'),
  'doubtful-field': warning('It is written as it is. Correct it if it is a slip.'),
  'unused-fact': warning('Check the spelling against the new names, or remove the entry.'),

  // The archive
  'unreadable-folder': error('Get permission to read it, or add a rule that skips all of it (FOLDER/**).'),
  'unreadable-file': warning('It stays where it is. Get permission to read it, and plan again.'),
  'broken-link': warning('It stays where it is. Restore what it points to, and plan again.'),
  'link-loop': warning('It stays where it is. What it points to is planned under its own path.'),
  'unfetched-content': warning(
    'Fetch it with `datalad get`, `git annex get` or `git lfs pull`, and plan again.',
  ),
  'source-renamed': warning(
    'The output would hold it under both names. If the old one is wrong, delete that copy and plan again.',
  ),
  'source-gone': warning(
    'If it was renamed or withdrawn, delete that copy and plan again. If you cleared the archive on purpose, all is well.',
  ),
  'special-file': warning('It stays where it is: a pipe, socket or device holds no data.'),
  'name-not-utf8': warning('The bytes of the name are preserved. Some systems cannot show or store them.'),
  'ids-not-followed': error(
    'Give it a rule of your own, with to: or keep:, or migrate without --ids; else it would describe another person.',
  ),
  'nested-dataset': warning(
    'To upgrade it, migrate that folder by itself: `migrate init FOLDER` tells which mapping fits.',
  ),
  'nothing-to-migrate': warning(
    'Check the folder and the mapping. `migrate init` tells which mapping fits; `migrate map` writes rules.',
  ),
  'unmatched-files': error('Add rules for them, or plan with --unmatched keep or leave.'),

  // Names
  'invalid-name': error('Correct the rule, or limit what its captures accept.'),
  'renames-migrated': warning(
    'If its name is withheld, that warning says how to get it back. Otherwise, if you did not mean it, plan with the --ids and --mapping that you used before.',
  ),
  'table-forgotten': warning('If you did not mean that, give the flag again, or put it in migrate.yaml.'),
  'target-collision': error(
    "Put a rule first in your mapping that renames, keeps or skips one. If they are two people's, tell the IDs apart: entities: { sub: 'A{sub}' }.",
  ),
  'id-collision': error(
    'In a table passed with --ids, give each a label of its own. For two spellings of one ID, give both a row and the same label.',
  ),
  'session-missing': error(
    'Give its rule a session, as in entities: { ses: baseline }, or correct the rule that takes something else for one.',
  ),
  'group-collision': error(
    "If they are two people, give the rules entities: { sub: '{group}{sub}' }. If they are one, give the capture another name.",
  ),
  'id-near-miss': error('Spell the ID in the table as the archive does; spreadsheets drop leading zeros.'),
  'id-extended': warning('If so, give both one subject and a session each in an ID table (--ids).'),
  'id-look-alike': warning(
    'They stay apart. If they are one, give both the same label in a table passed with --ids.',
  ),
  'id-not-in-table': warning('It keeps its own ID. Add a row if it should be renamed.'),
  'id-not-in-archive': note('The row has no effect until the archive holds that ID.'),
  'id-cleaned': note('The manifest has the old path of each file.'),
  'ambiguous-id': kept('Give it a rule, or confirm the ID with --ids.'),
  'looks-like-copy': kept('If it is no copy, rename it, or give it a label with values: or --ids.'),
  'unusable-label': kept('Give it a label with --ids or with values:.'),
  'rule-warning': warning('To silence this, put a rule of your own for these files in your mapping.'),
  'unknown-template': warning('Name the template in your mapping, as in spaces: { mni: MNI152NLin6Asym }.'),

  // Content
  'damaged-file': kept('Correct it or restore it from a backup, and plan again.'),
  'wrong-content': kept('If it is another kind, give it a rule.'),
  'unknown-content': kept('Put such a rule in your mapping.'),
  'missing-metadata': kept('State the field under metadata: in your mapping.'),
  'invalid-metadata': kept(
    'Under metadata: in your mapping, state the right value, or null to remove the field.',
  ),
  'missing-companion': kept('Put the missing file beside it.'),
  'assumed-name': warning(
    'Confirm or correct it in the include of your mapping, as in given: { task: rest }, or run `migrate map`.',
  ),
  'contrast-measured': note(
    'To choose the suffix, state it in the include of your mapping, as in given: { scan: T1w }.',
  ),
  'name-taken': kept('If it is the one that you want, skip the other in your mapping.'),
  'assumed-metadata': warning('Confirm or correct it under metadata: in your mapping.'),
  'metadata-differs': warning('State the right value under metadata: in your mapping.'),
  'field-dropped': withheld(
    'State the right value under metadata: in your mapping. The original is kept under sourcedata/.',
  ),
  'likely-slip': warning(
    'If it is one, correct the rule, or the value in the archive; else nothing needs doing.',
  ),
  'sidecar-shielded': note(
    'A program that merges sidecars may still read the fields of the neighbour for it.',
  ),
  'companion-kept': warning('It is kept under sourcedata/, apart from its image.'),
  'dangling-reference': withheld('The entry is left out; the original file is kept under sourcedata/.'),
  'ambiguous-reference': note(
    'If you know which it was, name it under that field in a sidecar beside the file in the archive, and plan again.',
  ),
  'no-orientation': warning('Check left and right in a viewer before you use the image.'),
  'name-in-gzip-header': warning(
    'If the old name must not be shared, recompress with `gzip -n` before sharing.',
  ),
  repaired: note('The original is kept under sourcedata/.'),

  // The table of participants
  'rows-not-joined': warning('If they belong together, correct the table, and plan again.'),
  'row-near-miss': warning(
    'If they are the same, spell it in the table as the archive does. A spreadsheet drops leading zeros.',
  ),
  'column-left-out': withheld(
    'To have it all the same, name it under participants: columns: in your mapping.',
  ),
  'column-not-standard': warning(
    'Say what its codes mean in your mapping, as in participants: { columns: { sex: { values: { 1: M, 2: F } } } }.',
  ),

  'participants-taken': error(
    'Give --participants or keep that table, but not both. A rule with keep: sets it aside.',
  ),
  'identifying-value': warning('Mend it in the table before you share the dataset.'),
  'old-id-removed': note('The original is kept under sourcedata/, and the manifest has the old path.'),

  // Tables
  'table-trimmed': note('The original is unchanged. migrate explain shows how it was read.'),
  'levels-added': warning(
    'They are added without a meaning. Describe them in the sidecar, or correct the table.',
  ),

  // Labels
  'labels-from-overlap': note(
    'The sidecar records it. To choose the names, give a table with --labels SEG=FILE.',
  ),
  'labels-renamed': note(
    'BIDS wants each name once. To choose the names, give a table with --labels SEG=FILE.',
  ),
  'unnamed-labels': warning(
    'Give a table with --labels SEG=FILE, or under labels: in your mapping. SEG is the name after "of" above.',
  ),
  'unreadable-labels': warning('The table is not used. Mend it, or give another with --labels.'),
  'label-zero': warning(
    'If that is no word for the background, check that the table counts as the image does.',
  ),
  'labels-confused': warning(
    'Their vertices all get the first name. Check the annotation against its atlas.',
  ),
  'assumed-labels': warning('If they mean something else, give a table with --labels SEG=FILE.'),
  'mapping-doubtful': withheld('The column holds n/a for them. To state it, give a table with --labels.'),
  'mapping-dropped': withheld(
    "The column holds n/a for them. To state it, give a table in today's numbering with --labels.",
  ),
  'labels-disagree': warning('It gets a table of its own. Check that it was made like the others.'),
  'labels-not-checked': warning('Plan without --inspect to check the table against the voxels.'),

  // Applying, verifying and undoing
  'plan-has-errors': error('Mend them and run `migrate plan` again.'),
  'needs-confirmation': error('Run the command again with --yes.'),
  locked: error('Wait for that run to end. If you are sure that it is dead, delete the lock file.'),
  'bad-journal': error(
    'Restore the .migrate folder from a backup. No file has been touched, and code/migrate/manifest.tsv has the old path of each.',
  ),
  'stale-source': error('Run `migrate plan` again.'),
  'source-replaced': error('Plan and apply again; the output then has both versions.'),
  'earlier-version': warning(
    'If the change was an accident, put the earlier version back in the archive. If you do not need it, delete it and apply again.',
  ),
  'output-differs': warning('`migrate apply` refuses, or leaves the file as it is, and says what to do.'),
  'output-missing': error(
    'Mount its disk, or give --out where it is now. To start anew without those files, delete the plan.',
  ),
  'unstorable-name': error(
    'Rename it in the archive and plan again, or choose an --out on another file system.',
  ),
  'edits-in-doubt': error('Make sure that your edits are with the right person and scan, and apply again.'),
  'not-flushed': warning(
    'A power cut may cost the last files. Unmount it cleanly, mount it again, and verify.',
  ),
  'output-in-memory': warning(
    'Keep the archive until the output is on a disk. After a move, run `migrate undo`.',
  ),
  'kept-private': note(
    'If it is no secret, open it or the folder above it with chmod, and those files of the output too.',
  ),
  'cannot-keep-private': error(
    'Mount it so that only you can read it (as with umask=077), choose another --out, or open that file with chmod if it is no secret.',
  ),
  'last-copy': error(
    'Restore the original to the archive or to sourcedata/ and plan again, or move this file out of the output.',
  ),
  'target-exists': error('Move that file away, or plan with another --out.'),
  'unsafe-path': error('Replace the link with a real folder, or plan with another --out.'),
  'other-migration': error(
    'Plan again. If that does not help, move the file out of the output, or run `migrate undo` first.',
  ),
  'no-permission': error('Get permission, or plan with another --out or --mode.'),
  'no-space': error('Free some space, or plan with another --out or --mode.'),
  'cannot-link': error('Plan with --mode copy, or with an --out that can hold links to the archive.'),
  'io-error': error('Mend the cause and run the same command again; it continues where it stopped.'),
  'edited-file': warning(
    'Your version stays. Carry over what you need from a new one; if you did not edit it, restore it.',
  ),
  'not-applied': error(
    'Run `migrate apply` first, or name the plan that was applied. What a script wrote cannot be verified or undone.',
  ),
  'time-changed': warning(
    'Put a backup at its old place in the archive, and apply compares them. Or vouch for it with --accept-times.',
  ),
  'file-outdated': error('Run `migrate apply`.'),
  'source-new': error('Plan and apply again. If it is not to be migrated, give it a rule that skips it.'),
  'only-in-archive': error(
    'Give it a rule with `migrate map`, or plan with --unmatched keep. Then apply again.',
  ),
  'unread-in-archive': error(
    "Plan without its --exclude, or move it out of the archive. If it may be lost, say so in a rule: { match: 'FOLDER/**', skip: REASON }.",
  ),
  'table-in-archive': error(
    'Give it a rule with keep:, and plan and apply again. Later plans then read the copy under sourcedata/.',
  ),
  'needs-archive': error('Keep the archive, or mend that and verify again.'),
  'bad-manifest': error('Get the file again from whoever made the dataset.'),
  'file-changed': error(
    'If you did not change it and the archive has the original, delete it and apply again. To keep your change, make it in the archive too.',
  ),
  'file-missing': error('Run `migrate apply` to write it, or restore it from a backup if it was moved.'),
  'file-unexpected': error('The migration did not write it. Move it away if it does not belong there.'),
  'file-dropped': warning(
    'If you did not delete it, restore it to the archive from a backup and plan again.',
  ),
  'left-alone': error(
    'It may be the only copy. Move it into the archive or elsewhere yourself, and run `migrate undo` again.',
  ),
} as const satisfies Record<string, Entry>;

export type Code = keyof typeof CATALOGUE;

export const isWithheld = ({ code }: { code: Code }): boolean => CATALOGUE[code].effect === 'withheld';
