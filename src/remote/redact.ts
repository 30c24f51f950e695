const XML_ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&apos;' };

/** A query, plain or escaped, or a header that carries a credential. */
const QUOTED_REQUEST = /[?&]\w{1,64}=|%3D|authorization:|security-token:/i;

const unicodeEscape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** The ways in which a request may carry a secret, and a reply may repeat it. */
function formsOf(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const json = JSON.stringify(secret).slice(1, -1);
  const url = encodeURIComponent(bytes.toString());
  return [
    secret,
    json,
    json.replace(/[<>&]/g, unicodeEscape),
    json.replace(/[^ -~]/g, unicodeEscape),
    url,
    url.replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`),
    new URLSearchParams({ '': secret }).toString().slice(1),
    secret.replace(/[&<>"']/g, (char) => XML_ENTITIES[char] ?? char),
    bytes.toString('base64').replace(/=+$/, ''),
  ];
}

function startOfQuotedRequest(text: string): number {
  const at = text.search(QUOTED_REQUEST);
  return at === -1 ? -1 : text.lastIndexOf(' ', at) + 1;
}

/**
 * What may be shown of a server's own words. They are cut where they first quote one of `secrets` or a request,
 * since what follows may hold more. Shorten the text afterwards: half a secret would not be found.
 */
export function redact(text: string, secrets: readonly (string | undefined)[] = []): string {
  const forms = secrets.flatMap((secret) => (secret ? formsOf(secret) : []));
  const places = [startOfQuotedRequest(text), ...forms.map((form) => text.indexOf(form))].filter((at) => at !== -1);
  return places.length === 0 ? text : `${text.slice(0, Math.min(...places))}***`;
}
