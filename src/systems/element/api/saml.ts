import { X509Certificate } from 'node:crypto';
import { DOMParser, type Element } from '@xmldom/xmldom';

const SAML = 'urn:oasis:names:tc:SAML:2.0:metadata';
const SIGNATURE = 'http://www.w3.org/2000/09/xmldsig#';
const ROOTS = ['EntityDescriptor', 'EntitiesDescriptor'];

export interface MetadataFault {
  /** What is wrong, as the rest of a sentence about the metadata. */
  fault: string;
  /** It does describe an IdP, but not yet well enough for anyone to sign in. */
  isIncomplete?: true;
}

/** Why nobody could sign in through the IdP that this SAML 2.0 metadata describes. Element takes such text unchecked. */
export function metadataFault(xml: string): MetadataFault | undefined {
  const root = parse(xml);
  if (typeof root === 'string') return { fault: root };
  if (root.namespaceURI !== SAML || !ROOTS.includes(root.localName ?? '')) {
    return { fault: `has the root <${root.nodeName.slice(0, 64)}>, not an EntityDescriptor in the namespace ${SAML}` };
  }
  const providers = within(root, 'IDPSSODescriptor');
  if (providers.length === 0) return { fault: 'has no IDPSSODescriptor, so it describes no identity provider' };
  const gaps = providers.map(gapIn);
  return gaps.includes(undefined) ? undefined : { fault: `has no ${gaps[0]}`, isIncomplete: true };
}

/** The root element, or why there is none. */
function parse(xml: string): Element | string {
  // trim() also drops a byte-order mark.
  const text = xml.trim();
  if (/^(<\?xml[^>]*>\s*)?<(!doctype html|html)/i.test(text)) return 'is a web page, not SAML metadata';
  let complaint = 'it has no root element';
  const onError = (_level: string, message: string) => {
    complaint = message.split('\n')[0]?.slice(0, 120) ?? complaint;
    throw new Error(complaint);
  };
  try {
    const document = new DOMParser({ onError }).parseFromString(text, 'text/xml');
    if (document.doctype) return 'has a DOCTYPE, which SAML does not allow';
    if (document.documentElement) return document.documentElement;
  } catch {
    // The complaint has been noted.
  }
  return `is not well-formed XML (${complaint})`;
}

const within = (parent: Element, name: string, namespace = SAML): Element[] => [
  ...parent.getElementsByTagNameNS(namespace, name),
];

const children = (parent: Element, name: string): Element[] =>
  [...parent.children].filter(({ namespaceURI, localName }) => namespaceURI === SAML && localName === name);

function gapIn(provider: Element): string | undefined {
  const locations = children(provider, 'SingleSignOnService').map((service) => service.getAttribute('Location') ?? '');
  if (!locations.some(isWebAddress)) return 'SingleSignOnService whose Location is a web address';
  const certificates = children(provider, 'KeyDescriptor')
    .filter((key) => (key.getAttribute('use') ?? 'signing') === 'signing')
    .flatMap((key) => within(key, 'X509Certificate', SIGNATURE));
  return certificates.some(isCertificate) ? undefined : 'KeyDescriptor with an X.509 certificate for signing';
}

const isWebAddress = (text: string): boolean => /^\s*https?:\/\//i.test(text) && URL.canParse(text);

function isCertificate({ textContent }: Element): boolean {
  try {
    return new X509Certificate(Buffer.from(textContent ?? '', 'base64')).raw.length > 0;
  } catch {
    return false;
  }
}
