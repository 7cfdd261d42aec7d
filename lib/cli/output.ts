import { createLogUpdate } from 'log-update';
// Everything that a command prints goes through here. Results go to standard output, and the rest to standard error.

export interface OutputMode {
  /** No progress and no summary. Warnings and errors are still shown. */
  readonly quiet?: boolean;
  /** The result is one line of JSON. */
  readonly json?: boolean;
}

let mode: OutputMode = {};
/** The lines at the foot of a terminal that are redrawn, and how to draw them. */
let live: { readonly draw: ReturnType<typeof createLogUpdate>; text: string } | undefined;

export function setOutputMode(given: OutputMode): void {
  mode = given;
}

export function canRedraw(): boolean {
  return !mode.quiet && process.stderr.isTTY && process.env.TERM !== 'dumb';
}

export function redraw(text: string): void {
  live ??= { draw: createLogUpdate(process.stderr, { showCursor: true }), text };
  live.text = text;
  if (text === '') live.draw.clear();
  else live.draw(text);
}

export function complain(text: string): void {
  live?.draw.clear();
  console.error(text);
  if (live !== undefined) redraw(live.text);
}

export function warn(text: string): void {
  complain(`Warning: ${text}`);
}

export function inform(text: string): void {
  if (!mode.quiet) complain(text);
}

/** A command's result: for scripts, and for people if they need more than its files. */
export function answer(json: object, text?: string): void {
  if (mode.json) console.log(JSON.stringify(json));
  else if (text !== undefined) console.log(text);
}
