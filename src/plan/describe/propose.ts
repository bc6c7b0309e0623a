import { isDeepStrictEqual } from 'node:util';
import type { Metadata } from '../../bids/metadata.js';
import type { ProposedFile, Sibling } from '../../bids/proposed-file.js';
import type { Problem } from '../../findings/finding.js';
import type { Conversion } from '../../formats/format.js';
import type { Tsv } from '../../formats/tables/tsv.js';
import { editSidecar } from '../../formats/text/json.js';
import type { ReplacedIds } from '../../bids/replaced-ids.js';
import type { Citations, Citer } from './citations.js';
import type { Candidate, Described } from './describe.js';
import { sidecarWithNewIds, tableWithNewIds } from './hide-ids.js';
import type { ItemMetadata } from './metadata.js';

/** What the gate sees, and what is then written unchanged. */
export interface Proposal extends Pick<Described, 'item'>, Pick<Candidate, 'content' | 'target'> {
  file: ProposedFile;
  /** How the data are made, unless they are transferred as they are. */
  conversion: Conversion | undefined;
  /** The DatasetLinks that its citations need. */
  links: Record<string, string>;
  remarks: Problem[];
  /** Its sidecar differs from what it inherits, because that was invalid, false or private. */
  isAmended: boolean;
}

function conversionOf({ content, image, metadata }: Candidate, remarks: Problem[]): Conversion | undefined {
  const { conversion } = content;
  const repairs = [...(image?.repairs ?? [])];
  // A converted file's header is new anyway.
  const told = repairs.filter(([repair]) => !conversion || repair !== 'retime').map(([, reason]) => reason);
  const code = image?.repairs.has('clip') ? 'probability-overshoot' : 'repaired';
  if (told.length > 0) remarks.push({ code, message: `The image is rewritten: ${told.join('; ')}.` });
  if (repairs.length > 0)
    return {
      from: 'nifti',
      ...conversion,
      repairs: repairs.map(([repair]) => repair),
      seconds: metadata.retime,
    };
  if (conversion || content.table || content.oldIdIn !== 'gzip-name') return conversion;
  remarks.push({
    code: 'old-id-removed',
    message: 'It is compressed anew, because its gzip header holds a replaced ID.',
  });
  return { from: 'gzip' };
}

function sidecarOf({ own, set, cites }: ItemMetadata, citations: Citations, citer: Citer): Metadata {
  const sidecar = editSidecar({ ...own, ...set }, citations.rewriteSidecar(own, citer));
  for (const [field, cited] of cites) {
    const value = field in sidecar ? undefined : citations.fieldFor(field, cited, citer);
    if (value !== undefined) sidecar[field] = value;
  }
  return sidecar;
}

function tableOf({ content, amendments }: Candidate, citations: Citations, citer: Citer): Tsv | undefined {
  const tsv = content.table?.tsv;
  if (!tsv) return undefined;
  const { header, rows } = citer.item.name.suffix === 'scans' ? citations.rewriteScans(tsv, citer) : tsv;
  const stays = (_: unknown, at: number): boolean =>
    !amendments.some(({ dropColumn }) => dropColumn === header[at]);
  return header.every(stays)
    ? { header, rows }
    : { header: header.filter(stays), rows: rows.map((row) => row.filter(stays)) };
}

type Texts = Pick<ProposedFile, 'sidecar' | 'table'>;

function withNewIds(old: Texts, replaced: ReplacedIds, { uris, remarks }: Citer): Texts {
  const texts = {
    sidecar: sidecarWithNewIds(old.sidecar, replaced, uris),
    table: old.table && tableWithNewIds(old.table, replaced),
  };
  if (!isDeepStrictEqual(texts, old))
    remarks.push({
      code: 'old-id-removed',
      message: 'Where its sidecar or table has a replaced ID, it gets the new label.',
    });
  return texts;
}

function asSibling({ candidate: { metadata, image, content } }: Described): Sibling {
  return { ...metadata.context, image, table: content.table?.tsv };
}

/** Resolves a candidate's citations by the fates that files have now. */
export function proposeFile(
  { item, candidate, siblings, replaced }: Described,
  citations: Citations,
): Proposal {
  const { content, metadata, image, target } = candidate;
  const remarks = [...(content.remarks ?? []), ...metadata.remarks];
  const citer: Citer = { item, links: {}, remarks, uris: new Set(), hidesOldPaths: replaced !== undefined };
  const texts = {
    sidecar: sidecarOf(metadata, citations, citer),
    table: tableOf(candidate, citations, citer),
  };
  const file: ProposedFile = {
    ...metadata.context,
    ...(replaced ? withNewIds(texts, replaced, citer) : texts),
    image,
    recording: content.recording,
    seconds: content.seconds,
    bValues: content.gradients.find(({ extension }) => extension === '.bval')?.values,
    siblings: siblings.filter((each) => citations.destinationOf(each.item)?.mapped).map(asSibling),
    runs: siblings.filter((each) => each.item.name.suffix === 'bold').map(asSibling),
  };
  return {
    item,
    content,
    target,
    file,
    conversion: conversionOf(candidate, remarks),
    links: citer.links,
    remarks,
    isAmended: metadata.isAmended,
  };
}
