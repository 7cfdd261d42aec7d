import iconv from 'iconv-lite';

export interface DecodedText {
  readonly text: string;
  /** Nothing in a file says which legacy code page it is in, so the most common one was assumed. */
  readonly isGuess: boolean;
}

/** Decodes a small text file as editors and spreadsheets save it. */
export function decodeText(bytes: Buffer): DecodedText {
  const start = bytes.toString('hex', 0, 4);
  // Without a byte-order mark, UTF-16 shows in the zero half of each Latin letter.
  if (/^(fffe|..00..00)/.test(start)) return { text: iconv.decode(bytes, 'utf16-le'), isGuess: false };
  if (/^(feff|00..00..)/.test(start)) return { text: iconv.decode(bytes, 'utf16-be'), isGuess: false };
  try {
    return { text: new TextDecoder('utf-8', { fatal: true }).decode(bytes), isGuess: false };
  } catch {
    return { text: iconv.decode(bytes, 'windows-1252'), isGuess: true };
  }
}
