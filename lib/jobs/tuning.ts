/**
 * A worker's buffers die young. A small nursery frees them before they force a full collection, of which there would
 * otherwise be ten a second, and so does a later start for those.
 */
export const WORKER_FLAGS = ['--max-semi-space-size=2', '--initial-old-space-size=64'];

/** Huge pages, for the worker and its tools. An aligner's index is read at random, and gains up to a tenth. */
export const WORKER_ENVIRONMENT = { GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1' };
