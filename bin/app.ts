import { App } from 'aws-cdk-lib';
import { InputError } from '../lib/errors.ts';
import { addEnvironmentStacks } from '../lib/stacks/environment-stacks.ts';

try {
  addEnvironmentStacks(new App());
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exit(2);
}
