// All that a system may use to read, issue and store credentials.

export { issuedFacts, rotationField, secretFields, secretNameOf } from './fields.ts';
export type { CredentialSet, Listing, Stored, Trial } from './issuer.ts';
export { issuedKind } from './kind.ts';
export { loginSecretRef, readLogin } from './login.ts';
export { isProven, noteProven } from './memory.ts';
export { initialPassword, offerPassword } from './password.ts';
export { type CredentialRecord, idsIn, RECORD_ANNOTATION, recordOf } from './record.ts';
export {
  deleteSecret,
  isOwnSecret,
  KIND_LABEL,
  ownerOfSecret,
  readSecret,
  someoneElses,
  writeSecret,
} from './secret.ts';
