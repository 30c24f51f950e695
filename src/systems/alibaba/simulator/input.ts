import { invalid, missing } from './refusal.ts';

interface Rule {
  chars?: RegExp;
  longest?: number;
  format?: RegExp;
}

const RULES: Record<string, Rule> = {
  UserName: { chars: /^[\w.-]*$/, longest: 64 },
  GroupName: { chars: /^[\w.-]*$/, longest: 64 },
  RoleName: { chars: /^[A-Za-z0-9.-]*$/, longest: 64 },
  PolicyName: { chars: /^[A-Za-z0-9-]*$/, longest: 128 },
  VirtualMFADeviceName: { chars: /^[A-Za-z0-9.-]*$/, longest: 64 },
  DisplayName: { chars: /^\P{Cc}*$/u, longest: 128 },
  Comments: { longest: 128 },
  Description: { longest: 1024 },
  MobilePhone: { format: /^(\d{1,4}-\d{4,15})?$/ },
  Email: { format: /^([^@\s]+@[^@\s]+)?$/ },
  VersionId: { format: /^v[1-9]\d*$/ },
};

/** The parameters of one call, each checked as it is read. */
export class Input {
  constructor(private readonly values: ReadonlyMap<string, string>) {}

  optional(name: string): string | undefined {
    const value = this.values.get(name);
    if (value === undefined) return undefined;
    const { chars, longest = Number.POSITIVE_INFINITY, format } = RULES[name.replace(/^New/, '')] ?? {};
    if (chars && !chars.test(value)) throw invalid(`${name}.InvalidChars`);
    if (value.length > longest || (chars && value === '')) throw invalid(`${name}.Length`);
    if (format && !format.test(value)) throw invalid(`${name}.Format`);
    return value;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (!value) throw missing(name);
    return value;
  }

  flag(name: string): boolean | undefined {
    const value = this.optional(name)?.toLowerCase();
    if (value === undefined) return undefined;
    if (value !== 'true' && value !== 'false') throw invalid(name);
    return value === 'true';
  }

  integer(name: string, least: number, most: number, code = `${name}.Range`): number | undefined {
    const value = this.optional(name);
    if (value === undefined) return undefined;
    if (!/^\d+$/.test(value) || Number(value) < least || Number(value) > most) throw invalid(code);
    return Number(value);
  }

  oneOf<T extends string>(name: string, choices: readonly T[], fallback?: T): T {
    const value = this.optional(name) ?? fallback ?? this.required(name);
    const choice = choices.find((candidate) => candidate === value);
    if (!choice) throw invalid(name);
    return choice;
  }

  /** Those of `names` that were sent, read with a prefix such as `New`. */
  texts(names: string[], prefix = ''): Record<string, string> {
    return Object.fromEntries(
      names.flatMap((name) => {
        const value = this.optional(prefix + name);
        return value === undefined ? [] : [[name, value]];
      }),
    );
  }
}
