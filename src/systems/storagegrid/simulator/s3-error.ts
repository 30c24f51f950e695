import type { HttpReply } from '../../../remote/message.ts';

const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

export class S3Error extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }

  get reply(): HttpReply {
    const error = `<Error><Code>${this.code}</Code><Message>${escaped(this.message)}</Message></Error>`;
    const body = `<?xml version="1.0" encoding="UTF-8"?>\n${error}`;
    return { status: this.status, headers: { 'content-type': 'application/xml' }, body };
  }
}
