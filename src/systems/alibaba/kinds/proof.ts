import { isProven, noteProven } from '../../../credentials/index.ts';
import type { Io, Outcome } from '../../../reconcile/index.ts';
import { RemoteError } from '../../../remote/remote-error.ts';
import { NETWORK_DENIED } from '../api/errors.ts';
import { credentialsIn } from '../api/sign.ts';
import type { AlibabaInput } from '../session.ts';

const isRefusal = (code = ''): boolean =>
  /^(InvalidAccessKeyId|(Invalid|Missing)SecurityToken|SignatureDoesNotMatch)/.test(code);

export const refusedByNetwork = (remedy: string): Outcome => ({
  reason: 'Unauthorized',
  message: `A network policy refuses the new key from the operator's address (${NETWORK_DENIED}). ${remedy}.`,
});

/** The code with which a Secret's values are refused, if they are. Values that have worked are not tried again. */
export async function refusalCode(
  io: Io<AlibabaInput>,
  id: string,
  values: Record<string, string>,
): Promise<string | undefined> {
  const credentials = credentialsIn(values);
  if (credentials?.accessKeyId !== id) return 'Malformed';
  const value = JSON.stringify(credentials);
  if (isProven(io, id, value)) return undefined;
  try {
    await io.session.sts(io.urgency, credentials).callerIdentity();
  } catch (error) {
    if (error instanceof RemoteError && isRefusal(error.code)) return error.code;
    throw error;
  }
  noteProven(io, id, value);
  return undefined;
}
