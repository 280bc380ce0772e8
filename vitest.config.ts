import { defineConfig } from 'vitest/config';

const shared = { setupFiles: ['test/support/seed.ts'], testTimeout: 90_000, hookTimeout: 90_000 };

/** The suites that run on both databases. Loading the SDK takes seconds, so their workers keep it from file to file. */
const SERVICE_SUITES = [
  'test/{audit,bot,graph,history,imports,scenarios,store,vault}/**/*.test.ts',
  // All but the one that replaces a module, and so needs a worker of its own.
  'test/intune/!(commands).test.ts',
  'test/operations/earlier-formats.test.ts',
];

/** Slow suites that are more about rules and parsing than about SQL. `EVERY_CASE=1` runs them on PostgreSQL too. */
const USUALLY_ON_SQLITE_ONLY = [
  'test/graph/**',
  'test/bot/report-limits.test.ts',
  'test/imports/!(store-keys).test.ts',
  'test/intune/autopilot.test.ts',
  'test/scenarios/{access,bad-day,delivery,real-tenant,secrecy,storm,unheard,weeks}.test.ts',
  'test/scenarios/chat/people.test.ts',
  'test/vault/lives.test.ts',
];

const serviceSuitesOn = (name: string, exclude: string[] = []) => ({
  test: { ...shared, name, include: SERVICE_SUITES, exclude, isolate: false, env: { TEST_STORE: name } },
});

/** For use while editing: the rules, and the main scenarios on SQLite. */
const QUICK_SUITES = [
  'test/{layers,docs}.test.ts',
  'test/{bitlocker,cards,files,forecast,model,settings,store}/**/*.test.ts',
  'test/scenarios/{alerts,approvals,chat,jobs,keys}.test.ts',
];

const projectsByMode: Record<string, object[]> = {
  screenshots: [{ test: { ...shared, name: 'screenshots', include: ['test/**/*.screenshots.ts'] } }],
  quick: [{ test: { ...shared, name: 'quick', include: QUICK_SUITES, isolate: false } }],
};

export default defineConfig(({ mode }) => ({
  test: {
    globalSetup: mode === 'quick' ? [] : ['test/support/announce-skips.ts'],
    maxWorkers: mode === 'quick' ? 2 : 3,
    projects: projectsByMode[mode] ?? [
      { test: { ...shared, name: 'other', include: ['test/**/*.test.ts'], exclude: SERVICE_SUITES } },
      serviceSuitesOn('sqlite'),
      ...(process.env.TEST_DATABASE_URL
        ? [serviceSuitesOn('postgres', process.env.EVERY_CASE ? [] : USUALLY_ON_SQLITE_ONLY)]
        : []),
    ],
  },
}));
