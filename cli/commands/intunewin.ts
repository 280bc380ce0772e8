import { Command } from 'commander';
import { formatBytes } from '../../services/model/bytes.js';
import { cleanText, plural } from '../../services/model/text.js';
import { packageApp } from '../../services/packaging/win32-app.js';
import { type Format, printJson } from '../print.js';

interface Options extends Format {
  out?: string;
  name?: string;
}

async function writeApp(folder: string, setupFile: string, { out, name, json }: Options): Promise<void> {
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => stop.abort());
  const app = await packageApp({ folder, setupFile, out, name, signal: stop.signal, warn: console.error });
  if (json) return printJson(app);
  const content = `${plural(app.files, 'file')} (${formatBytes(app.contentBytes)})`;
  console.log(`Wrote ${app.file} (${formatBytes(app.packageBytes)}), which holds ${content}.`);
  console.log('In Intune, add it as a Windows app (Win32).\n');
  const fields = {
    Name: app.name,
    'Setup file': app.setupFile,
    'Install command': app.installCommand,
    'Uninstall command': app.uninstallCommand,
    'Detection rule': app.productCode && `MSI, product code ${app.productCode}`,
  };
  for (const [label, value] of Object.entries(fields))
    if (value) console.log(`  ${label.padEnd(19)}${cleanText(value, 1000)}`);
}

export const command: Command = new Command('intunewin')
  .description('Package any folder as a Win32 app for Intune')
  .argument('<folder>', 'all that the installation needs')
  .argument('<setup-file>', 'the .msi, .exe or script in it that installs')
  .option('--out <path>', 'the .intunewin, or a folder for it (default: here, named after the setup file)')
  .option('--name <name>', "the app's name (default: an MSI's product name, or the setup file's name)")
  .option('--json', 'print JSON')
  .action(writeApp);
