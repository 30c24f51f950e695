import { X509Certificate } from 'node:crypto';

/** When a certificate in PEM expires, in RFC 3339. Undefined when it cannot be read. */
export function expiryOf(pem: string): string | undefined {
  try {
    return new Date(new X509Certificate(pem).validTo).toISOString().replace('.000', '');
  } catch {
    return undefined;
  }
}
