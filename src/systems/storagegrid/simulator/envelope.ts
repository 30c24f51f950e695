import type { HttpReply } from '../../../remote/message.ts';
import { jsonReply } from '../../../simulation/reply.ts';

const stamp = () => ({ responseTime: new Date().toISOString(), apiVersion: '4.0' });

export const success = (data: unknown, status = 200, headers?: Record<string, string>): HttpReply =>
  jsonReply(status, { ...stamp(), status: 'success', data }, headers);

export function failure(code: number, text: string, details: string[] = []): HttpReply {
  const errors = details.length > 0 ? details.map((detail) => ({ text: detail })) : undefined;
  return jsonReply(code, { ...stamp(), status: 'error', code, message: { text }, errors });
}
