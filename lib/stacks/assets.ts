import { fileURLToPath } from 'node:url';

/** A folder that the build put beside this bundle: the Lambdas' code, or the images' context. */
export function assetFolder(name: 'lambdas' | 'image'): string {
  return fileURLToPath(new URL(name, import.meta.url));
}
