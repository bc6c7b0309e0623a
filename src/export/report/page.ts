import path from 'node:path';
import fs from 'fs-extra';
import type { Migration } from '../../apply/journal/workspace.js';
import type { Verification } from '../../apply/verify/last-verification.js';
import type { Status } from '../../apply/verify/status.js';
import { groupPaths } from '../../infer/group/group-paths.js';
import { sessionsOf } from '../../plan-file/sessions.js';
import { mappedFiles, summarise } from '../../plan-file/summary.js';
import { packageFile, TOOL } from '../../support/package.js';
import { packRows, rowsOf } from './file-list.js';
import { Html, html } from './html.js';
import { decisions, progress, totals, verdict } from './overview.js';
import type { Picture } from './painter.js';
import { doubtGallery, gallery, ruleTable, sessionGrid } from './sections.js';

export interface PageContent {
  status: Status;
  verified: Verification | undefined;
  ruleNames: string[] | undefined;
  pictures: Picture[];
}

/** How a report starts, by which an earlier one is known. */
export const PAGE_START = '<!doctype html><!-- bids-migrate report -->';
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const embed = (tag: string, file: string, attributes = ''): Html =>
  new Html(`<${tag}${attributes}>${fs.readFileSync(packageFile(`templates/${file}`), 'utf8')}</${tag}>`);

export function reportPage(
  { plan, archive, out, digest }: Migration,
  { status, verified, ruleNames, pictures }: PageContent,
): string {
  const [summary, rows] = [summarise(plan, groupPaths), rowsOf(plan)];
  const [doubts, others] = [pictures.filter(({ doubt }) => doubt), pictures.filter(({ doubt }) => !doubt)];
  const title = `${path.basename(archive)} → ${path.basename(out)}`;
  const sections: [string, string, Html | false][] = [
    ['decisions', 'To decide', decisions(plan.findings, summary)],
    ['doubts', 'Names against voxels', doubts.length > 0 && doubtGallery(doubts)],
    [
      'sessions',
      'Sessions',
      summary.counts.mapped > 0 && sessionGrid(sessionsOf(mappedFiles(plan).map(({ target }) => target))),
    ],
    ['rules', 'Rules', ruleTable(rows, ruleNames)],
    [
      'files',
      'Files',
      html`<input
          id="search"
          type="search"
          aria-label="Search"
          placeholder="Search old and new paths, rules and fates"
        />
        <p id="found" role="status">The search needs JavaScript.</p>
        <div id="results" class="card list"></div>`,
    ],
    ['pictures', 'Segmentations and masks', others.length > 0 && gallery(others)],
  ];
  const shown = sections.filter(([, , content]) => content);
  return (
    PAGE_START +
    html`<html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <link rel="icon" href="data:," />
        <title>${title}</title>
        ${embed('style', 'report.css')}
      </head>
      <body>
        <header>
          <h1>${title}</h1>
          <small
            >A migration to BIDS by ${plan.header.mode} · plan ${digest.slice(0, 12)} · ${TOOL.name}
            ${TOOL.version}</small
          >
          <nav>${shown.map(([id, name]) => html`<a href="#${id}">${name}</a>`)}</nav>
        </header>
        <main>
          ${verdict(plan.findings, summary)}${progress(status, verified)}${totals(summary)}
          ${shown.map(
            ([id, name, content]) =>
              html`<section id="${id}">
                <h2>${name}</h2>
                ${content}
              </section>`,
          )}
        </main>
        <dialog>
          <form method="dialog"><code></code><button>Close</button></form>
          <pre></pre>
        </dialog>
        <data hidden id="rows" value="${packRows(rows)}"></data
        >${embed('script', 'report.js', ' type="module"')}
      </body>
    </html>`.markup
  );
}
