import type { Bytes } from '../bytes.ts';
import { DirectoryStore } from './directory-store.ts';
import { isS3 } from './location.ts';
import type { ByteRange, FileStatus, Piece, Store, StoredFile } from './store.ts';

/** Sends each call to S3 or to the file system, according to its location. */
export class AnyStore implements Store {
  readonly #directory = new DirectoryStore();
  #s3: Promise<Store> | undefined;

  async stat(location: string): Promise<FileStatus | undefined> {
    return (await this.#storeOf(location)).stat(location);
  }

  async *read(file: string | StoredFile, range?: ByteRange): AsyncGenerator<Buffer> {
    yield* (await this.#storeOf(typeof file === 'string' ? file : file.location)).read(file, range);
  }

  async write(location: string, bytes: Bytes): Promise<StoredFile> {
    return (await this.#storeOf(location)).write(location, bytes);
  }

  async create(location: string, bytes: Buffer): Promise<boolean> {
    return (await this.#storeOf(location)).create(location, bytes);
  }

  async concat(location: string, pieces: readonly Piece[]): Promise<StoredFile> {
    return (await this.#storeOf(location)).concat(location, pieces);
  }

  async list(folder: string): Promise<string[]> {
    return (await this.#storeOf(folder)).list(folder);
  }

  /** The locations of one call lie in one store. */
  async remove(locations: readonly string[]): Promise<void> {
    const [first] = locations;
    if (first !== undefined) await (await this.#storeOf(first)).remove(locations);
  }

  async removeFolder(folder: string): Promise<void> {
    return (await this.#storeOf(folder)).removeFolder(folder);
  }

  async discardUnfinished(folder: string): Promise<void> {
    return (await this.#storeOf(folder)).discardUnfinished(folder);
  }

  #storeOf(location: string): Store | Promise<Store> {
    if (!isS3(location)) return this.#directory;
    this.#s3 ??= openS3();
    return this.#s3;
  }
}

/** Loaded on first use, so that a run on local files neither pays for the SDK nor can reach the network. */
async function openS3(): Promise<Store> {
  const [{ S3Store }, { createS3Client }] = await Promise.all([import('./s3/s3-store.ts'), import('./s3/client.ts')]);
  return new S3Store(createS3Client());
}
