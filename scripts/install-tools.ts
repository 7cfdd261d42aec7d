import {
  findTools,
  installCommand,
  missingToolsMessage,
  TOOL_NAMES,
  TOOLS,
  type ToolName,
} from '../lib/tools/catalogue.ts';
import { install } from './install.ts';

async function missingTools(): Promise<ToolName[]> {
  const packaged = TOOL_NAMES.filter((name) => TOOLS[name].source === undefined);
  const found = await findTools(packaged);
  return packaged.filter((name) => found[name] === undefined);
}

const wanted = await missingTools();
if (wanted.length > 0) {
  install(installCommand(wanted));
  const missing = await missingTools();
  if (missing.length > 0) {
    console.error(`\n${missingToolsMessage(missing)}\nThen run this again.`);
    process.exit(1);
  }
}
