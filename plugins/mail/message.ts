import type { Address, Attachment, Email } from "postal-mime";
import type { Mapping } from "runsheet/kit";
import { headerMapping } from "runsheet/kit/http";
import { contentOf, type Message } from "runsheet/kit/inbox";
import { linksInText, readHtml } from "./html.ts";

export const MAIL_FIELDS = ["from", "to", "cc", "subject", "html", "links", "attachments", "headers"];

type ParsedMail = Pick<Email, "from" | "cc" | "subject" | "text" | "html" | "headers" | "attachments">;

interface Envelope {
  sender: string;
  recipients: string[];
}

function addressesOf(list: readonly Address[] = []): string[] {
  return list.flatMap((each) => (each.group ? addressesOf(each.group) : each.address));
}

function attachmentOf({ filename, mimeType, content }: Attachment): Mapping {
  const bytes = Buffer.from(content as ArrayBuffer);
  return { filename, type: mimeType, size: bytes.length, ...contentOf(bytes) };
}

/** `to` is everyone to whom it was delivered, so a blind copy can be checked too. */
export function messageOfMail(mail: ParsedMail, { sender, recipients }: Envelope): Message {
  const html = mail.html === undefined ? undefined : readHtml(mail.html);
  // SMTP ends every mail with a line break, whether or not its author did.
  const text = (mail.text ?? html?.text ?? "").replaceAll("\r\n", "\n").trimEnd();
  return {
    ...contentOf(text),
    from: (mail.from && addressesOf([mail.from])[0]) || sender,
    to: recipients,
    cc: addressesOf(mail.cc),
    subject: mail.subject ?? "",
    html: mail.html?.trimEnd() ?? null,
    links: [...new Set([...(html?.links ?? []), ...linksInText(text)])],
    attachments: mail.attachments.map(attachmentOf),
    headers: headerMapping(mail.headers.map(({ key, value }) => [key, value])),
  };
}
