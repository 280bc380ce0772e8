// Scans as an agent sends them, and the gallery of the cards that show them.
import { alertCard } from '../../cards/alert.js';
import { cleanUpDialog } from '../../cards/confirm.js';
import { diskUsageAnswer, spaceSections } from '../../cards/disk-space.js';
import { card } from '../../cards/elements.js';
import { diagnose } from '../../services/diagnosis/diagnose.js';
import { GB } from '../../services/model/bytes.js';
import { cleanUpTargets } from '../../services/model/step.js';
import { DAY } from '../../services/model/time.js';

export const IIS = 'inetpub\\logs\\LogFiles\\W3SVC1';

export const scanOf = (changes = {}): any => ({
  ...{ volumeId: 'system', basis: 'compared', seconds: 86_400, used: 420 * GB, counted: 408 * GB, unreadable: 2 },
  growth: [{ path: IIS, bytes: Math.round(7.1 * GB), oldBytes: 61 * GB }],
  folders: [{ path: 'Users\\owner\\Downloads\\Job offers', bytes: 130 * GB }],
  files: [{ path: 'Users\\owner\\Diary.mov', bytes: 30 * GB, file: true }],
  ...changes,
});

/** `t` and `length` are those of `everyCard`. */
export function diskSpaceCards(t: (ordinary: string) => string, length: number): Record<string, any> {
  const moment = { now: Date.parse('2026-11-02T09:00:00Z'), timeZone: 'UTC' };
  const some = (make, most: number) => Array.from({ length: Math.min(length, most) }, (_, n) => make(n));
  const paths = [IIS, 'Users\\owner\\Downloads\\Films', 'ProgramData\\Vendor\\Agent\\trace'];
  const parts = (most: number, size: number, file = false) =>
    some(
      (n) => ({
        path: (n > 2 ? n : '') + t(paths[n % 3]) + (file ? '\\a.log' : ''),
        bytes: (size * GB) / (1 + 9 * n),
        oldBytes: n ? 0 : 61 * GB,
        file,
      }),
      most,
    );
  const scan = scanOf({ at: moment.now, growth: parts(8, 7.1), folders: parts(10, 95), files: parts(5, 9, true) });
  const device: any = {
    id: 'd',
    hostname: t('SQL01'),
    organization: 'contoso',
    location: 'berlin',
    role: 'server',
    source: 'agent',
  };
  const days = (count: number) => moment.now + count * DAY;
  const outlook = {
    trend: 'filling',
    fullAt: days(4),
    earliest: days(3),
    latest: days(7),
    bytesPerDay: 8 * GB,
    since: days(-5),
  };
  const diagnosis = diagnose(scan, 'C:', 'channel');
  const status = { outlook, warning: { kind: 'forecast', severity: 'warning' } };
  const volume: any = { id: 'v', mountPoint: t('C:'), size: 452 * GB, free: 32 * GB, status, diagnosis, samples: [] };
  const usage: any = { device, volumes: [volume, ...some(() => volume, 9).slice(3)], scan: 'requested' };
  const alert: any = {
    id: 'a',
    kind: 'space',
    subject: 'v',
    severity: 'warning',
    summary: 'C: has 32 GB free',
    openedAt: moment.now,
    resolvedAt: null,
  };
  const measured = {
    at: moment.now,
    volumeId: 'v',
    largestFolders: [],
    targets: some((n) => ({ target: cleanUpTargets.at(-1 - n), bytes: 61 * GB }), 12),
  };
  const low = {
    ...volume,
    deviceId: 'd',
    hostname: t('MKT-LT-021'),
    status: { outlook: { trend: 'stable' }, warning: status.warning },
  };
  const digest = {
    low: { items: some(() => low, 5), total: 9 },
    causes: some(() => ({ cause: 'iis-logs', volumes: 4 }), 5),
    freed: { bytes: 88 * GB, cleanUps: 7 },
  };
  return {
    'space alert with its cause': alertCard(
      { alert, device, volume, diagnosis, recurring: { times: 3, days: 14 }, findings: [], job: null },
      moment,
    ),
    'why it is filling': diskUsageAnswer(usage, 'why', moment),
    'biggest folders': diskUsageAnswer(usage, 'biggest', moment),
    'clean-up dialog with a scan': cleanUpDialog(
      {
        device,
        volumeId: 'v',
        mountPoint: 'C:',
        measured,
        profilesNeedApproval: false,
        diagnosis: diagnose(scan, 'C:', 'operator'),
      },
      'pass',
      moment,
    ),
    'space in the digest': card('Digest', spaceSections(digest, moment)),
  };
}
