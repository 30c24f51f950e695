import { UserError } from '../user-error.ts';

/** Something that is wrong in a user's file. Its texts are safe on a terminal. */
export interface Mistake {
  /** `file:line`, or the file alone. */
  source: string;
  message: string;
  /** The resource that it is in, where the file says so. */
  kind?: string;
  resource?: string;
}

/** Nobody can open a pipe or a rendering at a line, so there the resource is named too. */
export function mistakeText({ source, message, kind, resource }: Mistake): string {
  const isInStream = /^(<|\/dev\/|\/proc\/)/.test(source);
  return `${source}: ${message}${isInStream && kind && resource ? ` (${kind} ${resource})` : ''}`;
}

/** Mistakes in files, kept apart so that a command can print them in its own format. */
export class InputError extends UserError {
  constructor(readonly mistakes: Mistake[]) {
    const lines = mistakes.map(mistakeText);
    super((lines.length > 1 ? [`${lines.length.toLocaleString('en-US')} problems:`, ...lines] : lines).join('\n'));
  }
}

export const refusal = (source: string, message: string): InputError => new InputError([{ source, message }]);
