import { createHash } from 'node:crypto';
import type { Notice } from '../../../reconcile/index.ts';
import { expiryOf } from '../api/certificate.ts';
import type { IdpConfiguration } from '../api/wire.ts';
import type { ConfigurationFacts, ConfigurationSpec } from '../definitions.ts';
import type { ElementInput } from './lock-out.ts';

/** When Element itself begins to warn. */
const EXPIRY_WARNING_MS = 30 * 86_400_000;

export const fingerprint = ({ serviceProviderCertificate }: IdpConfiguration): string =>
  createHash('sha256').update(serviceProviderCertificate.replace(/\s/g, '')).digest('hex');

function revisionToRecord(recorded: number | undefined, wanted: number, isObserving: boolean): number | undefined {
  // With none on record (a new, adopted or restored resource) there is no telling, and rotating breaks sign-in.
  if (!isObserving) return recorded ?? wanted;
  // A raise that is only observed is for whoever manages the configuration.
  return recorded === undefined ? undefined : Math.max(recorded, wanted);
}

/** What is known of the service provider certificate, and whether the spec asks for a new one. */
export function certificateOf(
  input: ElementInput<ConfigurationSpec, ConfigurationFacts>,
  configuration: IdpConfiguration,
) {
  const { status, isObserving } = input;
  const wanted = input.spec.certificateRevision;
  const landed =
    status.rotation && status.rotation.replaces !== fingerprint(configuration) ? status.rotation : undefined;
  const recorded = landed?.revision ?? status.certificateRevision;
  const certificateRevision = revisionToRecord(recorded, wanted, isObserving);
  const owesRotation = wanted > (certificateRevision ?? wanted) && !isObserving;
  const rotation = owesRotation && status.rotation?.revision === wanted ? status.rotation : undefined;

  const certificateExpiresAt = expiryOf(configuration.serviceProviderCertificate);
  const message = `The service provider certificate ends at ${certificateExpiresAt}. Raise certificateRevision, then have the IdP load spMetadataURL again.`;
  const isExpiring = Date.parse(certificateExpiresAt ?? '') - input.now < EXPIRY_WARNING_MS;
  const expiring: Notice | undefined = isExpiring ? { reason: 'CertificateExpiring', message, warn: true } : undefined;
  return { owesRotation, expiring, facts: { certificateRevision, rotation, certificateExpiresAt } };
}
