import { RemoteError } from '../../../remote/remote-error.ts';
import { credentialsIn } from '../api/sign.ts';
import type { AlibabaPass } from '../session.ts';

/** Whom a Secret's values sign in as, or the code with which they are refused. */
export type Proof = { arn: string; refusal?: undefined } | { arn?: undefined; refusal: string };

const isRefusal = (code = ''): boolean =>
  /^(InvalidAccessKeyId|(Invalid|Missing)SecurityToken|SignatureDoesNotMatch)/.test(code);

/** Tries credentials. Values that have worked are not tried again. */
export async function tryCredentials(pass: AlibabaPass, id: string, values: Record<string, string>): Promise<Proof> {
  const credentials = credentialsIn(values);
  if (credentials?.accessKeyId !== id) return { refusal: 'Malformed' };
  const key = JSON.stringify(credentials);
  try {
    const arn = pass.memory.get(key) ?? (await pass.session.sts(pass.urgency, credentials).callerIdentity()).Arn;
    pass.memory.clear();
    pass.memory.set(key, arn);
    return { arn };
  } catch (error) {
    if (error instanceof RemoteError && isRefusal(error.code)) return { refusal: String(error.code) };
    throw error;
  }
}
