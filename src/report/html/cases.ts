import { readFileSync, statSync } from "node:fs";
import { plain } from "../../base/colors.ts";
import { formatDuration } from "../../base/duration.ts";
import { stringifyJson } from "../../base/json.ts";
import type { Attachment, AttemptResult, CaseResult, Detail, Failure, StepResult } from "../../plugin/results.ts";
import { type Markup, markup } from "../markup.ts";
import { gistOf } from "../text/closing.ts";
import { diffLines, narrowedDiff } from "../text/diff.ts";
import { formatFailure, withEvidenceOnce } from "../text/failure.ts";
import { MARKS } from "../text/layout.ts";

const LARGEST_EMBEDDED = 5 * 2 ** 20;
const LONG_DETAIL = 1500;
const WIDEST_DIFF_LINE = 240;
const LINE_CLASSES = { "-": "expected", "+": "actual", " ": "same" };

function markHtml(status: keyof typeof MARKS): Markup {
  return markup`<span class="mark ${status}" role="img" aria-label="${status}">${MARKS[status][1]}</span>`;
}

/** The file goes into the page, so that the report can be sent on alone. Only pictures are ever shown in place. */
function attachmentHtml({ name, mediaType, path }: Attachment): Markup {
  const size = /(^|\/)\.runsheet\/artifacts\/[^/]+\/[^/]+$/.test(path)
    ? statSync(path, { throwIfNoEntry: false })?.size
    : undefined;
  if (size === undefined || size > LARGEST_EMBEDDED) {
    const why =
      size === undefined ? "was not there when this report was made" : "is too large to be held in this report";
    return markup`<p class="note">${name}: ${path} ${why}</p>`;
  }
  const data = readFileSync(path).toString("base64");
  if (/^image\/(png|jpeg|gif|webp)$/.test(mediaType))
    return markup`<figure><img alt="${name}" src="data:${mediaType};base64,${data}"><figcaption>${name}</figcaption></figure>`;
  return markup`<p><a download="${name}" href="data:application/octet-stream;base64,${data}">${name}</a></p>`;
}

/** Long evidence shows the part that matters, and opens on the whole. */
function detailHtml({ title, text, excerpt }: Detail): Markup {
  const whole = markup`<pre>${text}</pre>`;
  if (excerpt === undefined || text.length < LONG_DETAIL)
    return markup`<div class="detail"><h4>${title}</h4>${whole}</div>`;
  return markup`<div class="detail"><h4>${title}</h4><pre>${excerpt}</pre><details class="more"><summary>All of it</summary>${whole}</details></div>`;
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

/** Wraps long lines. A note under a source line keeps to its underline, so it wraps beside that. */
export function placeHtml(text: string): Markup {
  const lines = text.split("\n").map((line) => {
    const [, margin = "", rest = ""] = /^( *\d* \| (?: {0,60}\^{1,60} )?)?(.*)$/s.exec(line) ?? [];
    return markup`<span class="row"><span>${margin}</span><span>${rest}\n</span></span>`;
  });
  return markup`<pre class="place">${lines}</pre>`;
}

export function failureHtml(failure: Failure): Markup {
  const problems = failure.problems.map(({ message, hint, position }) => ({ message, hint, position }));
  const diffs = failure.problems.flatMap(({ expected, actual }) => {
    const lines =
      expected === undefined || actual === undefined
        ? []
        : narrowedDiff(diffLines(expected, actual), WIDEST_DIFF_LINE, Number.POSITIVE_INFINITY);
    const shown = lines.map(({ sign, text }) => markup`<span class="${LINE_CLASSES[sign]}">${sign} ${text}\n</span>`);
    return lines.length === 0
      ? []
      : markup`<div class="detail"><h4>- expected, + actual</h4><pre class="diff">${shown}</pre></div>`;
  });
  const text = formatFailure({ ...failure, problems, details: [] }, { paint: plain, withAllEvidence: true });
  return markup`<div class="failure">${placeHtml(text)}${diffs}${failure.details.map(detailHtml)}</div>`;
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
    withEvidenceOnce(failures).map(failureHtml),
    variables.length > 0 &&
      markup`<details class="variables"><summary>Variables</summary><pre>${variables.join("\n")}</pre></details>`,
  ]}`;
}

/** Whether a case starts open is known only at the end. */
export function caseHtml(result: CaseResult): (isOpen: boolean) => Markup {
  const { status, title, file, line, tags, description, params, skipReason, durationMs, attempts, repeat } = result;
  const head = markup`${markHtml(status)}<span class="label">${title}</span>${tags.map((tag) => markup` <span class="tag">${tag}</span>`)} <span class="summary">${file}:${line}</span><time>${status !== "skipped" && formatDuration(durationMs)}</time>`;
  const reason =
    (status === "failed" || status === "flaky") && markup`<span class="reason">${gistOf(result).reasons[0]}</span>`;
  const body = [
    description && markup`<p>${description}</p>`,
    skipReason && markup`<p class="note">Skipped: ${skipReason}</p>`,
    Object.keys(params).length > 0 && markup`<p class="note">Params: ${stringifyJson(params)}</p>`,
    attempts.map(attemptHtml),
    repeat && markup`<p class="note">Repeat with <code>${repeat}</code></p>`,
  ];
  const content = markup`<summary class="line">${head}${reason}</summary><div class="inner">${body}</div>`;
  return pageEntry(status, content);
}

/** Apart from `caseHtml`, so that the result itself is not kept until the end. */
function pageEntry(status: CaseResult["status"], content: Markup): (isOpen: boolean) => Markup {
  return (isOpen) => markup`<details class="case" data-status="${status}"${isOpen && " open"}>${content}</details>\n`;
}
