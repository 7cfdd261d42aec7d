const LONGEST_CELL = 32_000;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** A formula or a quoted cell, or what a spreadsheet would turn into a date: MARCH1, SEPT9, 1/2. */
const MISREAD = /^\s*[=+\-@"]|^(JAN|FEB|MARC?H?|APR|MAY|JUN|JUL|AUG|SEPT?|OCT|NOV|DEC)-?\d+$|^\d+[/-]\d+$/i;

/** Text that a spreadsheet shows as it is. */
export function spreadsheetCell(text: string): string {
  const short = text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}...` : text;
  return (MISREAD.test(short) && !NUMBER.test(short) ? `'${short}` : short).replaceAll('\r', ' ');
}
