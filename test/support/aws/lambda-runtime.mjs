// Loads a bundled handler as Lambda does, and calls it for each message.
import { pathToFileURL } from 'node:url';

const [file, name] = process.argv[2].split('.');
const handler = (await import(pathToFileURL(`${file}.js`)))[name];
process.on('message', async (event) => {
  try {
    process.send({ result: await handler(event) });
  } catch (error) {
    process.send({ error: { errorType: error.name, errorMessage: error.message, trace: error.stack.split('\n') } });
  }
});
process.send('ready');
