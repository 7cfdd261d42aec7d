/** Windows-1252 from 0x80 to 0x9f, where it is not Latin-1. Some versions of Node's own decoder get these wrong. */
const WINDOWS_SIGNS = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';

export interface DecodedText {
  readonly text: string;
  /** Nothing in a file says which legacy code page it is in, so the most common one was assumed. */
  readonly isGuess: boolean;
}

/** Decodes a small text file as editors and spreadsheets save it. */
export function decodeText(bytes: Buffer): DecodedText {
  const start = bytes.toString('hex', 0, 4);
  // Without a byte-order mark, UTF-16 shows in the zero half of each Latin letter.
  if (/^(fffe|..00..00)/.test(start)) return { text: new TextDecoder('utf-16le').decode(bytes), isGuess: false };
  if (/^(feff|00..00..)/.test(start)) return { text: new TextDecoder('utf-16be').decode(bytes), isGuess: false };
  try {
    return { text: new TextDecoder('utf-8', { fatal: true }).decode(bytes), isGuess: false };
  } catch {
    return {
      text: bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_SIGNS.charAt(byte.charCodeAt(0) - 0x80)),
      isGuess: true,
    };
  }
}
