import {
  AbortMultipartUploadCommand,
  DeleteObjectCommand,
  HeadObjectCommand,
  ListMultipartUploadsCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  type S3Client,
} from '@aws-sdk/client-s3';
import pMap from 'p-map';
import type { Bytes } from '../../bytes.ts';
import { s3Address, within } from '../location.ts';
import type { ByteRange, FileStatus, Piece, Store, StoredFile } from '../store.ts';
import { concat } from './concat.ts';
import { download } from './download.ts';
import { explained, httpStatus } from './failures.ts';
import { type PartLimits, S3_LIMITS } from './part-plan.ts';
import { upload } from './upload.ts';

const DELETES_IN_FLIGHT = 32;

export interface S3StoreOptions {
  readonly limits?: PartLimits;
  /** How long a download may go without a byte before it is started again. */
  readonly stallMs?: number;
}

export class S3Store implements Store {
  readonly #client: S3Client;
  readonly #limits: PartLimits;
  readonly #stallMs: number;

  constructor(client: S3Client, { limits = S3_LIMITS, stallMs = 20_000 }: S3StoreOptions = {}) {
    this.#client = client;
    this.#limits = limits;
    this.#stallMs = stallMs;
  }

  async stat(location: string): Promise<FileStatus | undefined> {
    if (s3Address(location).Key === '') return undefined;
    try {
      const { ContentLength = 0, ETag = '' } = await this.#client.send(new HeadObjectCommand(s3Address(location)));
      return { location, size: ContentLength, version: ETag, identity: ETag };
    } catch (error) {
      if (httpStatus(error) === 404) return undefined;
      throw explained(error, location);
    }
  }

  async *read(file: string | StoredFile, range?: ByteRange): AsyncGenerator<Buffer> {
    try {
      yield* download(this.#client, file, range, this.#stallMs);
    } catch (error) {
      throw explained(error, typeof file === 'string' ? file : file.location);
    }
  }

  write(location: string, bytes: Bytes): Promise<StoredFile> {
    return about(location, () => upload(this.#client, location, bytes));
  }

  async create(location: string, Body: Buffer): Promise<boolean> {
    try {
      await this.#client.send(new PutObjectCommand({ ...s3Address(location), Body, IfNoneMatch: '*' }));
      return true;
    } catch (error) {
      // 409 means that another conditional write to the key is under way.
      if (httpStatus(error) === 412 || httpStatus(error) === 409) return false;
      throw explained(error, location);
    }
  }

  concat(location: string, pieces: readonly Piece[]): Promise<StoredFile> {
    return about(location, () => concat({ client: this.#client, store: this, limits: this.#limits }, location, pieces));
  }

  async list(folder: string): Promise<string[]> {
    return (await this.statAll(folder)).map(({ location }) => location);
  }

  statAll(folder: string): Promise<FileStatus[]> {
    const { Bucket, Key: Prefix } = s3Address(within(folder, ''));
    return about(folder, async () => {
      const files: FileStatus[] = [];
      for await (const page of paginateListObjectsV2({ client: this.#client }, { Bucket, Prefix })) {
        for (const { Key = '/', Size = 0, ETag = '' } of page.Contents ?? []) {
          if (!Key.endsWith('/'))
            files.push({ location: `s3://${Bucket}/${Key}`, size: Size, version: ETag, identity: ETag });
        }
      }
      return files.sort((a, b) => (a.location < b.location ? -1 : 1));
    });
  }

  /** One request a file: deletes are free, and the bulk form needs a checksum that other servers disagree on. */
  async remove(locations: readonly string[]): Promise<void> {
    const removeOne = (location: string): Promise<unknown> =>
      about(location, () => this.#client.send(new DeleteObjectCommand(s3Address(location))));
    await pMap(locations, removeOne, { concurrency: DELETES_IN_FLIGHT });
  }

  async removeFolder(folder: string): Promise<void> {
    await this.remove(await this.list(folder));
  }

  /** Best effort: an unfinished upload is invisible, and not every server or role can list them. */
  async discardUnfinished(folder: string): Promise<void> {
    const { Bucket, Key: Prefix } = s3Address(within(folder, ''));
    const listed = await this.#client.send(new ListMultipartUploadsCommand({ Bucket, Prefix })).catch(() => undefined);
    for (const { Key, UploadId } of listed?.Uploads ?? []) {
      await this.#client.send(new AbortMultipartUploadCommand({ Bucket, Key, UploadId })).catch(() => undefined);
    }
  }
}

async function about<T>(location: string, request: () => Promise<T>): Promise<T> {
  try {
    return await request();
  } catch (error) {
    throw explained(error, location);
  }
}
