import { stepHandler } from '../lib/aws/step-handler.ts';

export const handler = stepHandler('join-tables');
