import * as z from 'zod';

/** An unset field may be absent or empty. */
const text = z
  .string()
  .nullish()
  .transform((value) => value ?? '');

export const Done = z.object({ RequestId: z.string() });

/** `{"User": …}` to its value. */
export const field = <T>(name: string, value: z.ZodType<T>): z.ZodType<T> =>
  z.object({ [name]: value }).transform((reply) => reply[name] as T);

/** `{"User": […]}`. How an empty list is written is not documented, so `{}` counts as one. */
const wrapped = <T>(name: string, item: z.ZodType<T>): z.ZodType<T[]> => field(name, z.array(item).default([]));

/** `{"Users": {"User": […]}}` to its items. */
export const list = <T>(outer: string, inner: string, item: z.ZodType<T>): z.ZodType<T[]> =>
  field(outer, wrapped(inner, item));

export interface Page<T> {
  items: T[];
  truncated: boolean;
  marker: string;
}

export function page<T>(outer: string, inner: string, item: z.ZodType<T>): z.ZodType<Page<T>> {
  const paging = z
    .object({ IsTruncated: z.boolean().default(false), Marker: text })
    .transform(({ IsTruncated, Marker }) => ({ truncated: IsTruncated, marker: Marker }));
  return z.intersection(
    list(outer, inner, item).transform((items) => ({ items })),
    paging,
  );
}

export const User = z.object({
  UserId: z.string(),
  UserName: z.string(),
  DisplayName: text,
  MobilePhone: text,
  Email: text,
  Comments: text,
  CreateDate: text,
});
export type User = z.infer<typeof User>;

export const Group = z.object({ GroupId: text, GroupName: z.string(), Comments: text, CreateDate: text });
export type Group = z.infer<typeof Group>;

export const Role = z.object({
  RoleId: z.string(),
  RoleName: z.string(),
  Arn: z.string(),
  Description: text,
  /** Empty in lists. */
  AssumeRolePolicyDocument: text,
  MaxSessionDuration: z.number().default(3600),
  CreateDate: text,
});
export type Role = z.infer<typeof Role>;

export const PolicyName = z.object({ PolicyName: z.string(), PolicyType: z.enum(['System', 'Custom']) });
export type PolicyName = z.infer<typeof PolicyName>;

export const Policy = PolicyName.extend({ Description: text, DefaultVersion: text, CreateDate: text });
export type Policy = z.infer<typeof Policy>;

export const PolicyVersion = z.object({ VersionId: z.string(), IsDefaultVersion: z.boolean(), PolicyDocument: text });
export type PolicyVersion = z.infer<typeof PolicyVersion>;

export const LoginProfile = z.object({
  PasswordResetRequired: z.boolean().default(false),
  MFABindRequired: z.boolean().default(false),
});
export type LoginProfile = z.infer<typeof LoginProfile>;

export const AccessKey = z.object({ AccessKeyId: z.string(), Status: z.string(), CreateDate: z.string() });
export type AccessKey = z.infer<typeof AccessKey>;

export const MfaSeed = z.object({ SerialNumber: z.string(), Base32StringSeed: z.string().min(1) });
export type MfaSeed = z.infer<typeof MfaSeed>;

/** Open-ended, so that a setting newer than this code is sent back as it was instead of being reset. */
export const Settings = z.record(z.string(), z.unknown()).transform(flatten);
export type Settings = Record<string, string | number | boolean>;

/** Security preferences are returned in sections but sent flat. */
function flatten(section: object): Settings {
  const settings: Settings = {};
  for (const [name, value] of Object.entries(section) as [string, Settings[string] | object | null][]) {
    if (typeof value !== 'object') settings[name] = value;
    else if (value !== null && !Array.isArray(value)) Object.assign(settings, flatten(value));
  }
  return settings;
}

export const CallerIdentity = z.object({ AccountId: z.string(), Arn: z.string(), IdentityType: text });
export type CallerIdentity = z.infer<typeof CallerIdentity>;

export const Session = z.object({
  AccessKeyId: z.string().min(1),
  AccessKeySecret: z.string().min(1),
  SecurityToken: z.string().min(1),
  Expiration: z.iso.datetime(),
});
export type Session = z.infer<typeof Session>;
