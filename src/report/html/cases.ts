import { readFileSync, statSync } from "node:fs";
import { plain } from "../../base/colors.ts";
import { formatDuration } from "../../base/duration.ts";
import { stringifyJson } from "../../base/json.ts";
import type { Attachment, AttemptResult, CaseResult, Detail, Failure, StepResult } from "../../plugin/results.ts";
import { type Markup, markup } from "../markup.ts";
import { diffLines } from "../text/diff.ts";
import { formatFailure } from "../text/failure.ts";
import { MARKS } from "../text/layout.ts";

const LARGEST_EMBEDDED = 5 * 2 ** 20;
const LINE_CLASSES = { "-": "expected", "+": "actual", " ": "same" };

function markHtml(status: keyof typeof MARKS): Markup {
  return markup`<span class="mark ${status}" role="img" aria-label="${status}">${MARKS[status][1]}</span>`;
}

/** The file goes into the page, so that the report can be sent on alone. Only pictures are ever shown in place. */
function attachmentHtml({ name, mediaType, path }: Attachment): Markup {
  const size = /(^|\/)\.runsheet\/artifacts\/[^/]+\/[^/]+$/.test(path)
    ? statSync(path, { throwIfNoEntry: false })?.size
    : undefined;
  if (size === undefined || size > LARGEST_EMBEDDED) return markup`<p class="note">${name}: ${path}</p>`;
  const data = readFileSync(path).toString("base64");
  if (/^image\/(png|jpeg|gif|webp)$/.test(mediaType))
    return markup`<figure><img alt="${name}" src="data:${mediaType};base64,${data}"><figcaption>${name}</figcaption></figure>`;
  return markup`<p><a download="${name}" href="data:application/octet-stream;base64,${data}">${name}</a></p>`;
}

function detailHtml({ title, text }: Detail): Markup {
  return markup`<div class="detail"><h4>${title}</h4><pre>${text}</pre></div>`;
}

function stepHtml({ status, label, summary, durationMs, notes, details, attachments, steps }: StepResult): Markup {
  const line = markup`${markHtml(status)}<span class="label">${label}</span><span class="summary">${summary}</span><time>${formatDuration(durationMs)}</time>`;
  const inner = [
    ...notes.map((note) => markup`<p class="note">${note}</p>`),
    ...steps.map(stepHtml),
    ...details.map(detailHtml),
    ...attachments.map(attachmentHtml),
  ];
  if (inner.length === 0) return markup`<div class="step line">${line}</div>`;
  const isOpen = notes.length + attachments.length > 0 || (status === "failed" && steps.length > 0);
  return markup`<details class="step"${isOpen && " open"}><summary class="line">${line}</summary><div class="inner">${inner}</div></details>`;
}

export function failureHtml(failure: Failure): Markup {
  const problems = failure.problems.map(({ message, hint, position }) => ({ message, hint, position }));
  const diffs = failure.problems.flatMap(({ expected, actual }) => {
    const lines = expected === undefined || actual === undefined ? [] : diffLines(expected, actual);
    const shown = lines.map(({ sign, text }) => markup`<span class="${LINE_CLASSES[sign]}">${sign} ${text}\n</span>`);
    return lines.length === 0
      ? []
      : markup`<div class="detail"><h4>- expected, + actual</h4><pre class="diff">${shown}</pre></div>`;
  });
  const text = formatFailure({ ...failure, problems, details: [] }, { paint: plain });
  return markup`<div class="failure"><pre class="place">${text}</pre>${diffs}${failure.details.map(detailHtml)}</div>`;
}

function attemptHtml(
  { status, steps, cleanup, failures, vars = {} }: AttemptResult,
  index: number,
  all: AttemptResult[],
): Markup {
  const variables = Object.entries(vars).map(([name, value]) => `${name} = ${value}`);
  return markup`${[
    all.length > 1 && markup`<h3>Attempt ${index + 1}: ${status}</h3>`,
    steps.map(stepHtml),
    cleanup.length > 0 && [markup`<h4>Cleanup</h4>`, cleanup.map(stepHtml)],
    failures.map(failureHtml),
    variables.length > 0 &&
      markup`<details class="variables"><summary>Variables</summary><pre>${variables.join("\n")}</pre></details>`,
  ]}`;
}

export function caseHtml(result: CaseResult): Markup {
  const { status, title, file, line, tags, description, params, skipReason, durationMs, attempts, repeat } = result;
  const head = markup`${markHtml(status)}<span class="label">${title}</span>${tags.map((tag) => markup` <span class="tag">${tag}</span>`)} <span class="summary">${file}:${line}</span><time>${status !== "skipped" && formatDuration(durationMs)}</time>`;
  const body = [
    description && markup`<p>${description}</p>`,
    skipReason && markup`<p class="note">Skipped: ${skipReason}</p>`,
    Object.keys(params).length > 0 && markup`<p class="note">Params: ${stringifyJson(params)}</p>`,
    attempts.map(attemptHtml),
    repeat && markup`<p class="note">Repeat with <code>${repeat}</code></p>`,
  ];
  return markup`<details class="case" data-status="${status}"${status === "failed" && " open"}><summary class="line">${head}</summary><div class="inner">${body}</div></details>\n`;
}
