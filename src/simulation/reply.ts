import type { HttpReply } from '../remote/message.ts';

export function jsonReply(status: number, body: unknown, headers: Record<string, string> = {}): HttpReply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) };
}

export function emptyReply(status = 204, headers: Record<string, string> = {}): HttpReply {
  return { status, headers, body: '' };
}
