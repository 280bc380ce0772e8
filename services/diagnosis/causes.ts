// What commonly fills a Windows volume, and what to do about it. The first row that matches a path names it.
import type { Cause } from './types.js';

export const causes: Record<string, Cause> = {
  'recycle-bin': {
    name: 'the Recycle Bin',
    path: /^\$Recycle\.Bin\\/i,
    advice: 'Empty it once its users agree.',
    target: 'recycle-bin',
  },
  'old-windows': {
    name: 'the previous Windows',
    path: /^Windows\.old\\/i,
    advice: 'Windows removes it after 10 days. Disk Cleanup does so sooner, which ends the way back.',
  },
  'upgrade-files': {
    name: 'Windows upgrade files',
    path: /^\$WINDOWS\.~(BT|WS)\\/i,
    advice: 'Remove them with Disk Cleanup once the upgrade is over.',
  },
  'shadow-copies': {
    name: 'shadow copies',
    path: /^System Volume Information\\/i,
    advice: 'Check them with "vssadmin list shadowstorage". Lowering their limit deletes snapshots.',
  },
  'page-file': {
    name: 'the page file',
    path: /^(page|swap)file\.sys\\/i,
    advice: 'It grows when memory runs short. Look for a leak, or move it to another volume.',
  },
  hibernation: {
    name: 'the hibernation file',
    path: /^hiberfil\.sys\\/i,
    advice: '"powercfg /h /type reduced" halves it, and ends hibernation.',
  },
  'sql-logs': {
    name: 'SQL Server transaction logs',
    path: /\.ldf\\$/i,
    advice: 'Back up the log, and see what log_reuse_wait_desc says holds it. Never delete it.',
  },
  'sql-data': {
    name: 'SQL Server databases',
    path: /\.[mn]df\\$|\\MSSQL\\DATA\\/i,
    advice: 'See which database or log grows, and archive it or extend the volume. Never delete its files.',
  },
  'exchange-logging': {
    name: 'Exchange diagnostic logs',
    path: /\\Exchange Server\\V15\\Logging\\/i,
    advice: 'Shorten how long Exchange keeps them, or move them to another volume.',
  },
  'exchange-database': {
    name: 'Exchange databases and their logs',
    path: /\\Exchange Server\\V15\\Mailbox\\|(^|\\)Exchange(Databases|Volumes)\\/i,
    advice: 'A successful full backup truncates the logs, so mend the backup. Never delete them.',
  },
  installer: {
    name: 'the Windows Installer cache',
    path: /^Windows\\Installer\\/i,
    advice: 'Repairs and updates need it. Uninstall unused programs, and never delete from it.',
  },
  'component-store': {
    name: 'Windows components',
    path: /^Windows\\WinSxS\\/i,
    advice: 'Clean up superseded components. Much of this folder is shared with Windows itself.',
    target: 'component-store',
  },
  'update-cache': {
    name: 'Windows Update downloads',
    path: /^Windows\\SoftwareDistribution\\/i,
    advice: 'Clear the cache. If it returns, look for an update that keeps failing.',
    target: 'update-cache',
  },
  'delivery-optimization': {
    name: 'the Delivery Optimization cache',
    path: /^Windows\\.*\\DeliveryOptimization\\/i,
    advice: 'Clear it, and limit it with DOMaxCacheSize.',
    target: 'delivery-optimization',
  },
  drivers: {
    name: 'the driver store',
    path: /^Windows\\System32\\DriverStore\\/i,
    advice: 'Remove old driver versions with pnputil, never as files.',
  },
  'configmgr-cache': {
    name: 'the Configuration Manager cache',
    path: /^Windows\\ccmcache\\/i,
    advice: "Clear or shrink it in the client's control panel, never as files.",
  },
  'intune-cache': {
    name: 'the Intune cache',
    path: /^Windows\\IMECache\\/i,
    advice: 'Look for an app whose install keeps failing. Scripts run from here, so leave the files.',
  },
  'servicing-logs': {
    name: 'Windows servicing logs',
    path: /^Windows\\Logs\\CBS\\/i,
    advice: 'Clear the old ones. One that is too large to compress also fills Temp with cab files.',
    target: 'servicing-logs',
  },
  'temp-files': {
    name: 'temporary files',
    path: /^Windows\\(System)?Temp\\|\\AppData\\Local\\Temp\\/i,
    advice: 'Clear the old ones. If they return, find the program that leaves them.',
    target: 'temp-files',
  },
  'error-reports': {
    name: 'Windows error reports',
    path: /^ProgramData\\Microsoft\\Windows\\WER\\/i,
    advice: 'Clear the old ones, and look for a program that keeps crashing.',
    target: 'error-reports',
  },
  'crash-dumps': {
    name: 'crash dumps',
    path: /^Windows\\(MEMORY\.DMP|Minidump|LiveKernelReports)\\|\\AppData\\Local\\CrashDumps\\/i,
    advice: 'Find what crashes. Dumps can be cleared after 30 days.',
    target: 'crash-dumps',
  },
  'iis-logs': {
    name: 'IIS logs',
    path: /^inetpub\\logs\\|(^|\\)W3SVC\d+\\/i,
    advice: 'IIS never deletes its logs. Remove or archive the old ones.',
    target: 'iis-logs',
  },
  'event-logs': {
    name: 'Windows event logs',
    path: /^Windows\\System32\\winevt\\/i,
    advice: 'Logs that are archived when full are never removed. Move the archives away.',
  },
  wsus: {
    name: 'WSUS updates',
    path: /(^|\\)WsusContent\\/i,
    advice: 'Run the WSUS clean-up, and approve fewer products.',
    target: 'wsus',
  },
  'search-index': {
    name: 'the search index',
    path: /^ProgramData\\Microsoft\\Search\\/i,
    advice: 'Index fewer places, and rebuild the index.',
  },
  'consent-log': {
    name: 'the app permissions log',
    path: /^ProgramData\\Microsoft\\Windows\\CapabilityAccessManager\\/i,
    advice: 'This is a fault in Windows 11. Install KB5095093 or a later update.',
  },
  outlook: {
    name: 'Outlook data',
    path: /\.ost\\$|\\AppData\\Local\\Microsoft\\Outlook\\/i,
    advice: 'Have Outlook keep fewer months of mail offline.',
  },
  docker: {
    name: 'Docker data',
    path: /(\\AppData\\Local|^ProgramData)\\Docker\\/i,
    advice: 'Run "docker system prune", then compact its virtual disk.',
  },
  wsl: {
    name: 'WSL disks',
    path: /\\ext4\.vhdx\\$|\\AppData\\Local\\wsl\\/i,
    advice: "They hold a user's files. Ask the user to free space inside, then compact the disk.",
  },
  onedrive: {
    name: 'OneDrive files',
    path: /^Users\\[^\\]+\\OneDrive( - [^\\]+)?\\/i,
    advice: 'Turn on Storage Sense, which leaves unused files in the cloud only.',
  },
  downloads: {
    name: 'downloads',
    path: /^Users\\[^\\]+\\Downloads\\/i,
    advice: "They are a user's files. Ask the user to go through them.",
  },
};

export const causeOf = (path: string): string | null =>
  Object.entries(causes).find(([, cause]) => cause.path.test(`${path}\\`))?.[0] ?? null;
