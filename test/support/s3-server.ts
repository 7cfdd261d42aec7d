import http from 'node:http';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { buildApp } from 'fauxqs';
import { createS3Client } from '../../lib/storage/s3/client.ts';
import { S3Store } from '../../lib/storage/s3/s3-store.ts';

export interface S3Request {
  operation: string;
  bucket: string;
  key: string;
  headers: http.IncomingHttpHeaders;
  query: URLSearchParams;
  /** The access key that signed it. */
  caller: string;
  responseBytes: number;
}

/** What the proxy does instead of passing a request and its answer on. */
export type Fault = 'slow-down' | 'reset' | 'cut-body' | 'stall-body' | 'error-in-200' | undefined;

function operationOf(method: string, key: string, query: URLSearchParams, headers) {
  if (key === '') return method === 'GET' ? (query.has('uploads') ? 'ListUploads' : 'List') : 'Bucket';
  if (query.has('uploads')) return 'CreateUpload';
  if (!query.has('uploadId')) return { GET: 'Get', HEAD: 'Head', PUT: 'Put', DELETE: 'Delete' }[method];
  if (method === 'PUT') return headers['x-amz-copy-source'] ? 'CopyPart' : 'UploadPart';
  return method === 'POST' ? 'CompleteUpload' : 'AbortUpload';
}

function describeRequest({ url, method, headers }): S3Request {
  const { pathname, searchParams: query } = new URL(url, 'http://127.0.0.1');
  const [bucket, ...names] = pathname.slice(1).split('/');
  const key = decodeURIComponent(names.join('/'));
  const caller = /Credential=([^/]+)/.exec(headers.authorization ?? '')?.[1];
  return { operation: operationOf(method, key, query, headers), bucket, key, headers, query, caller, responseBytes: 0 };
}

export async function listenOnLoopback(server: http.Server) {
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return `http://127.0.0.1:${server.address().port}`;
}

/** fauxqs on loopback, behind a proxy that records every request and can break any of them. */
export async function startS3(buckets = ['bucket']) {
  const app = buildApp({ logger: false });
  await app.listen({ host: '127.0.0.1', port: 0 });
  const agent = new http.Agent({ keepAlive: true });
  const state = { requests: [] as S3Request[], fault: (_: S3Request): Fault | Promise<Fault> => undefined };

  const proxy = http.createServer(async (incoming, outgoing) => {
    const request = describeRequest(incoming);
    state.requests.push(request);
    const fault = await state.fault(request);
    const fail = (status: number, code: string) =>
      incoming.resume().on('end', () => {
        outgoing.writeHead(status, { 'content-type': 'application/xml' });
        outgoing.end(
          `<?xml version="1.0" encoding="UTF-8"?><Error><Code>${code}</Code><Message>${code}</Message></Error>`,
        );
      });
    if (fault === 'reset') return incoming.socket.destroy();
    if (fault === 'slow-down') return fail(503, 'SlowDown');
    if (fault === 'error-in-200') return fail(200, 'InternalError');

    const { url: path, method, headers } = incoming;
    const upstream = http.request({ host: '127.0.0.1', port: app.server.address().port, path, method, headers, agent });
    upstream.on('error', () => outgoing.destroy());
    outgoing.on('close', () => incoming.complete || upstream.destroy());
    upstream.on('response', async (answer) => {
      const body = Buffer.concat(await answer.toArray());
      request.responseBytes = body.length;
      outgoing.writeHead(answer.statusCode, answer.headers);
      if (fault === undefined) outgoing.end(body);
      else outgoing.write(body.subarray(0, body.length >> 1), () => fault === 'cut-body' && outgoing.destroy());
    });
    incoming.pipe(upstream);
  });
  const endpoint = await listenOnLoopback(proxy);
  const client = createS3Client({ endpoint });
  for (const Bucket of buckets) await client.send(new CreateBucketCommand({ Bucket }));

  return Object.assign(state, {
    endpoint,
    client,
    store: new S3Store(client),
    env: { AWS_ENDPOINT_URL: endpoint },
    async stop() {
      client.destroy();
      agent.destroy();
      proxy.closeAllConnections();
      proxy.close();
      await app.close();
    },
  });
}
