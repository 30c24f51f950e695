import * as z from 'zod';
import { NIL_ID, ROLES } from './objects.ts';
import { Problem } from './problems.ts';

/** JSON Schema counts code points, where `length` counts UTF-16 units. */
const text = (min: number, max: number) =>
  z.string().regex(new RegExp(`^.{${min},${max}}$`, 'su'), `must have ${min} to ${max} characters`);

const distinct = <T extends z.ZodType>(item: T) =>
  z
    .array(item)
    .refine((items) => new Set(items.map((one) => JSON.stringify(one))).size === items.length, 'has repeats');

const ID = new RegExp(
  String.raw`^([\da-f]{8}-[\da-f]{4}-(4[\da-f]{3}-[89ab]|5[\da-f]{3}-[\da-f])[\da-f]{3}-[\da-f]{12}|${NIL_ID})$`,
);
const TIME = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T([01]\d|2[0-3])(:[0-5]\d){2}([.,]\d{1,9})?Z$/;

const id = z.string().regex(ID, 'must be a UUID');
const time = z.string().regex(TIME, 'must be a time in UTC');
const flag = z.enum(['true', 'false']);

const metadata = z
  .strictObject({
    labels: distinct(z.strictObject({ name: z.string(), value: z.string() })),
    creationTimestamp: time,
    modificationTimestamp: time,
    createdBy: id,
    modifiedBy: id,
  })
  .partial();

/** A closed request body whose own fields are optional until `.required` names them. */
function body<Shape extends z.ZodRawShape>(kind: string, versions: string[], shape: Shape) {
  return z
    .strictObject({ ...shape, metadata })
    .partial()
    .extend({ type: z.literal(`application/astra-${kind}`), version: z.enum(versions) });
}

const address = z.strictObject({
  addressCountry: text(2, 2),
  addressLocality: text(1, 63),
  addressRegion: text(1, 63),
  postalCode: text(1, 63),
  streetAddress1: text(1, 63),
  streetAddress2: text(1, 63).optional(),
});

const user = body('user', ['1.0', '1.1', '1.2'], {
  email: z.string(),
  authProvider: z.enum(['local', 'ldap', 'cloud-central']),
  authID: z.string(),
  firstName: text(0, 63),
  lastName: text(0, 63),
  companyName: text(1, 63),
  phone: z.string(),
  postalAddress: address,
  sendWelcomeEmail: flag,
});

const group = body('group', ['1.0', '1.1'], {
  name: text(1, 2048),
  authProvider: z.literal('ldap'),
  authID: text(1, 2048),
});

const roleBinding = body('roleBinding', ['1.0', '1.1'], {
  userID: id,
  groupID: id,
  accountID: id,
  role: z.enum(ROLES),
  roleConstraints: distinct(z.string()),
}).required({ role: true });

const token = body('token', ['1.0'], { name: text(1, 63) });

const credential = body('credential', ['1.0', '1.1'], {
  name: text(1, 127),
  keyType: z.enum(['generic', 'passwordHash', 'apikey', 'kubeconfig', 'certificate', 'privkey', 's3']),
  keyStore: z.record(z.string(), z.base64()),
  valid: flag,
  validFromTimestamp: time,
  validUntilTimestamp: time,
}).required({ name: true, keyStore: true });

const ownID = { id: id.optional() };

export const POST = {
  user: user.required({ email: true }),
  group: group.required({ authProvider: true, authID: true }),
  roleBinding: roleBinding.required({ accountID: true }),
  token: token.required({ name: true }),
  credential,
};

export const PUT = {
  user: user.extend({
    ...ownID,
    state: z.enum(['pending', 'active', 'suspended']).optional(),
    isEnabled: flag.optional(),
    enableTimestamp: time.optional(),
    lastActTimestamp: time.optional(),
  }),
  group: group.extend(ownID),
  roleBinding: roleBinding.extend(ownID),
  token: token.extend({ ...ownID, userID: id.optional() }),
  credential: credential.extend(ownID),
};

const looseAddress = { postalAddress: address.partial().optional() };

/** What takes the place of a schema under a switch. */
export const PUT_WITH_PARTIAL_ADDRESS = PUT.user.extend(looseAddress) as unknown as typeof PUT.user;
const firstVersion = { version: z.enum(['1.0']) };
export const GROUP_1_0 = { post: POST.group.extend(firstVersion), put: PUT.group.extend(firstVersion) };

export function parseBody<T>(schema: z.ZodType<T>, text: string | undefined): T {
  let json: unknown;
  try {
    json = JSON.parse(text ?? '');
  } catch {
    throw new Problem(7);
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const failures = result.error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`);
  throw new Problem(8, { schemaValidationFailure: failures.join('; ') });
}
