import type { AddressInfo, Socket } from "node:net";
import type PostalMime from "postal-mime";
import { ActionError, importPeer, type Mapping, messageOf, type StepContext } from "runsheet/kit";
import { Inbox, type InboxBounds, registerInbox } from "runsheet/kit/inbox";
import type { SMTPServer, SMTPServerDataStream, SMTPServerSession } from "smtp-server";
import { credentialsInData } from "#helpers";
import { MAIL_FIELDS, messageOfMail } from "./message.ts";

export interface ServeArgs extends InboxBounds {
  port?: number;
}

const HOST = "127.0.0.1";

export async function serve(args: ServeArgs, step: StepContext): Promise<Mapping> {
  const [smtp, mime] = await Promise.all([
    importPeer<{ SMTPServer: typeof SMTPServer }>("smtp-server", step.root),
    importPeer<{ default: typeof PostalMime }>("postal-mime", step.root),
  ]);
  const inbox = new Inbox({ kind: "mail", name: "the mail server", fields: MAIL_FIELDS }, args);
  const server = new smtp.SMTPServer({
    name: "localhost",
    authOptional: true,
    allowInsecureAuth: true,
    // A sender would take up the offer, and then refuse the certificate.
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    onAuth({ username, password }, _session, done) {
      step.secret(credentialsInData(password, "password"));
      done(null, { user: username || "anonymous" });
    },
    // The sender hears "accepted" only once the mail is in the inbox.
    onData: (stream, session, done) => void keep(stream, session, inbox, mime.default).then(() => done(), done),
  });
  // A sender that breaks off is no error of the server's.
  server.on("error", () => {});
  const sockets = new Set<Socket>();
  server.server.on("connection", (socket: Socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  step.defer(async () => {
    const closed = new Promise((resolve) => server.server.close(resolve));
    for (const socket of sockets) socket.destroy();
    await closed;
  });
  const port = await listen(server, args.port ?? 0);
  const url = `smtp://${HOST}:${port}`;
  step.summary(url);
  return { ...(await registerInbox(inbox, step)), host: HOST, port, url };
}

function listen({ server }: SMTPServer, port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    server.once("error", (error: NodeJS.ErrnoException) => {
      const reason = error.code === "EADDRINUSE" ? "it is in use" : messageOf(error);
      const hint = "leave the port out to get a free one, or start the server once, in a run context";
      const details = { name: "MailError", code: "MAIL_LISTEN", hint, fields: { port } };
      reject(new ActionError(`cannot listen for mail on port ${port}: ${reason}`, details));
    });
    server.listen(port, HOST, () => resolve((server.address() as AddressInfo).port));
  });
}

async function keep(
  stream: SMTPServerDataStream,
  session: SMTPServerSession,
  inbox: Inbox,
  mime: typeof PostalMime,
): Promise<void> {
  const { mailFrom, rcptTo } = session.envelope;
  const envelope = { sender: mailFrom ? mailFrom.address : "", recipients: rcptTo.map(({ address }) => address) };
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size <= inbox.maxSize) chunks.push(chunk);
  }
  if (size > inbox.maxSize) {
    inbox.deliverTooLarge();
    throw Object.assign(new Error("the mail is too large"), { responseCode: 552 });
  }
  const raw = Buffer.concat(chunks);
  // A mail that cannot be read has still come, and must not pass for silence.
  const mail = await mime.parse(raw).catch(() => ({ text: raw.toString(), headers: [], attachments: [] }));
  inbox.deliver(messageOfMail(mail, envelope), size);
}
