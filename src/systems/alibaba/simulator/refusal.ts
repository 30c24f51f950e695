/** An error as the API reports it. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

export const invalid = (what: string) => new Refusal(400, `InvalidParameter.${what}`, `Not valid: ${what}.`);
export const notFound = (what: string) => new Refusal(404, `EntityNotExist.${what}`, `Does not exist: ${what}.`);
export const exists = (what: string) => new Refusal(409, `EntityAlreadyExists.${what}`, `Exists already: ${what}.`);
export const overLimit = (what: string) => new Refusal(409, `LimitExceeded.${what}`, `The quota is used up: ${what}.`);
export const inUse = (what: string) => new Refusal(409, `DeleteConflict.${what}`, `Still in use: ${what}.`);
export const missing = (name: string) => new Refusal(400, `Missing${name}`, `${name} is required.`);
export const forbidden = () => new Refusal(403, 'NoPermission', 'The caller may not do this.');
